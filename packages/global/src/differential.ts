// One run of differential evolution that adapts its own rates, SHADE: Tanabe and Fukunaga (2013), "Success-history
// based parameter adaptation for differential evolution", IEEE Congress on Evolutionary Computation, 71.
import { clamp } from '@optx/core/toolkit';
import { normal, type Population } from './population.js';
import type { Space } from './space.js';

/** The factor on the differences, F, and the share of coordinates that change, CR. */
interface Settings {
  factor: number;
  crossover: number;
}

interface Trial extends Settings {
  coordinates: Float64Array;
}

const MEMORY = 6;
const SCATTER = 0.1;
// A trial is drawn towards one of this share of the best members.
const ELITE = 0.2;

/** Members that each give way to a better trial, made from the differences between others. */
export class DifferentialEvolution implements Population {
  readonly size: number;
  private values: Float64Array | undefined = undefined;
  private trials: Trial[] = [];
  /** Members that were replaced, which keep the differences varied. */
  private readonly archive: Float64Array[] = [];
  /** The mean settings of the trials that succeeded in recent generations. */
  private readonly memory: Settings[] = Array(MEMORY).fill({ factor: 0.5, crossover: 0.5 });

  constructor(
    private readonly space: Space,
    private readonly random: () => number,
    private readonly members: Float64Array[],
  ) {
    this.size = members.length;
  }

  ask(): Float64Array[] {
    const { values, members } = this;
    if (!values) return members;
    const order = [...values.keys()].sort((a, b) => values[a] - values[b] || 0);
    const elite = order.slice(0, Math.max(2, ELITE * this.size)).map((k) => members[k]);
    const donors = [...members, ...this.archive];
    this.trials = members.map((member) => this.trialFor(member, elite, donors));
    return this.trials.map(({ coordinates }) => coordinates);
  }

  tell(trialValues: Float64Array): boolean {
    const { values, members, archive } = this;
    this.values ??= trialValues.slice();
    if (!values) return true;
    const successes: (Settings & { gain: number })[] = [];
    this.trials.forEach((trial, k) => {
      const gain = values[k] - trialValues[k];
      if (gain < 0) return;
      if (gain > 0 && gain < Infinity) {
        successes.push({ ...trial, gain });
        archive[archive.length < this.size ? archive.length : this.index(this.size)] = members[k];
      }
      members[k] = trial.coordinates;
      values[k] = trialValues[k];
    });
    if (successes.length) this.remember(successes);
    return true;
  }

  private index(count: number): number {
    return Math.floor(this.random() * count);
  }

  private pick(from: Float64Array[], ...others: Float64Array[]): Float64Array {
    for (;;) {
      const picked = from[this.index(from.length)];
      if (!others.includes(picked)) return picked;
    }
  }

  private drawSettings(): Settings {
    const mean = this.memory[this.index(MEMORY)];
    let factor = 0;
    while (factor <= 0) factor = mean.factor + SCATTER * Math.tan(Math.PI * (this.random() - 0.5));
    const crossover = clamp(mean.crossover + SCATTER * normal(this.random), 0, 1);
    return { factor: Math.min(factor, 1), crossover };
  }

  /** The mutation "current-to-pbest/1", and binomial crossover. */
  private trialFor(member: Float64Array, elite: Float64Array[], donors: Float64Array[]): Trial {
    const { n, lower, upper } = this.space;
    const { factor, crossover } = this.drawSettings();
    const leader = this.pick(elite);
    const first = this.pick(this.members, member);
    const second = this.pick(donors, member, first);
    const certain = this.index(n);
    const coordinates = member.map((at, i) => {
      if (i !== certain && this.random() > crossover) return at;
      const moved = at + factor * (leader[i] - at + first[i] - second[i]);
      const inside = clamp(moved, lower[i], upper[i]);
      // Going half way keeps the members from piling up on a bound; only the leaders may land on it.
      return inside === moved || elite.includes(member) ? inside : (at + inside) / 2;
    });
    return { factor, crossover, coordinates };
  }

  /** Replaces the oldest memory by means weighted by gain. Lehmer's mean offsets the ease of success with short steps. */
  private remember(successes: (Settings & { gain: number })[]): void {
    const greatest = successes.reduce((most, { gain }) => Math.max(most, gain), 0);
    const total = (term: (settings: Settings) => number): number =>
      successes.reduce((sum, success) => sum + (success.gain / greatest) * term(success), 0);
    this.memory.shift();
    this.memory.push({
      factor: total(({ factor }) => factor * factor) / total(({ factor }) => factor),
      crossover: total(({ crossover }) => crossover) / total(() => 1),
    });
  }
}
