// Ask and tell. What a tuner asks for depends on its seed and its trials alone, so its history is all of its state.
import { checkedRecord, mustBe, randomStream } from '@optx/core/toolkit';
import { Cube, type Par } from './cube.js';
import { type History, type Placed, readHistory, writeHistory } from './history.js';
import { Model } from './model.js';
import { DESIGN_SIZE, highest, latinHypercube } from './propose.js';
import type { ParOf, Space } from './space.js';

/** The options of `tuner`. */
export interface TunerOptions {
  /** A whole number that sets the random choices. Default 1. */
  seed?: number;
  /** Whether higher values are better. Default false. */
  maximize?: boolean;
  /** The trials from which to go on. */
  history?: History;
}

/** The trial with the best value. */
export interface Best<P> {
  /** Its parameters. */
  par: P;
  /** Its value, as it was told. */
  value: number;
}

/** A study that proposes trials, and learns from their values. */
export interface Tuner<P> {
  /** `count` points to try, by default one. They keep away from one another, and from those still pending. */
  ask(count?: number): P[];
  /** Takes the value at a point, which need not have been asked for. NaN or an infinity marks a failed trial. */
  tell(par: P, value: number): void;
  /** The best trial so far; undefined until one has succeeded. */
  readonly best: Best<P> | undefined;
  /** A copy of all the trials, as plain JSON. */
  readonly history: History<P>;
}

/** The names in {@link TunerOptions}. */
export const TUNER_OPTIONS = ['seed', 'maximize', 'history'];

// Far apart in the generator's sequence, so that two trials' streams do not overlap.
const STREAM_GAP = 0x10001;

/** Throws unless `count` is a whole number of at least `least`. */
export function requireCount(what: string, count: unknown, least: number): void {
  if (!Number.isSafeInteger(count) || (count as number) < least)
    mustBe('invalid-argument', what, `a whole number of at least ${least}`, count);
}

class Study implements Tuner<Par> {
  private readonly trials: Placed[];
  /** The points of all the trials, as text. */
  private readonly taken: Set<string>;
  /** The model of the finished trials, kept until another is told. */
  private model: Model | undefined = undefined;

  constructor(
    private readonly cube: Cube,
    private readonly seed: number,
    private readonly sign: number,
    history?: History,
  ) {
    this.trials = (history ?? null) === null ? [] : readHistory(history, cube);
    this.taken = new Set(this.trials.map(({ point }) => point.join()));
  }

  ask(count = 1): Par[] {
    requireCount('The count in ask', count, 0);
    return Array.from({ length: count }, () => {
      const par = this.cube.parAt(this.nextPoint());
      // The point is read back, so that it has the same bits as it will have when read from a history.
      this.add({ par, point: this.cube.pointOf(par, 'par') });
      return { ...par };
    });
  }

  tell(par: Par, told: number): void {
    const point = this.cube.pointOf(par, 'par');
    if (typeof told !== 'number')
      mustBe('invalid-return', "A trial's value", 'a number, or NaN for a failure', told);
    const value = Number.isFinite(told) ? told : null;
    const asked = this.pending.find((trial) => trial.point.every((at, i) => at === point[i]));
    if (asked) asked.value = value;
    else this.add({ par: { ...par }, point, value });
    this.model = undefined;
  }

  get best(): Best<Par> | undefined {
    let best: Placed | undefined;
    for (const trial of this.trials) if (this.loss(trial) < this.loss(best)) best = trial;
    return best && { par: { ...best.par }, value: best.value as number };
  }

  get history(): History<Par> {
    return writeHistory(this.trials);
  }

  private get pending(): Placed[] {
    return this.trials.filter(({ value }) => value === undefined);
  }

  /** What is minimised; Infinity where there is no value. */
  private loss(trial?: Placed): number {
    return typeof trial?.value === 'number' ? this.sign * trial.value : Infinity;
  }

  private add(trial: Placed): void {
    this.trials.push(trial);
    this.taken.add(trial.point.join());
  }

  private stream(index: number): () => number {
    return randomStream(this.seed + index * STREAM_GAP);
  }

  private nextPoint(): Float64Array {
    const { trials, taken } = this;
    const { axes } = this.cube;
    if (trials.length >= DESIGN_SIZE) {
      const finished = trials.filter(({ value }) => value !== undefined);
      this.model ??= Model.of(
        axes,
        finished.map((trial) => ({ point: trial.point, value: this.loss(trial) })),
      );
    }
    // A point is tried again only when every other has been.
    const isFull = taken.size >= axes.reduce((count, { levels }) => count * levels, 1);
    const isOpen = (point: Float64Array): boolean => isFull || !taken.has(point.join());
    const random = this.stream(trials.length);
    const place = trials.length % DESIGN_SIZE;
    let point = this.model
      ? highest(
          axes,
          this.model.promiseBeside(this.pending.map((trial) => trial.point)),
          isOpen,
          this.model.leaders,
          random,
        )
      : latinHypercube(axes, this.stream(place - trials.length - 1))[place];
    while (!isOpen(point)) [point] = latinHypercube(axes, random);
    return point;
  }
}

/** A study over `space`, for a caller that runs the trials itself. `tune` runs them for you. */
export function tuner<S extends Space>(space: S, options: TunerOptions = {}): Tuner<ParOf<S>> {
  const cube = new Cube(space);
  const { seed = 1, maximize = false, history } = checkedRecord('options', options, TUNER_OPTIONS);
  if (!Number.isInteger(seed)) mustBe('invalid-argument', 'seed', 'a whole number', seed);
  if (typeof maximize !== 'boolean') mustBe('invalid-argument', 'maximize', 'true or false', maximize);
  return new Study(cube, seed, maximize ? -1 : 1, history) as Tuner<Par> as Tuner<ParOf<S>>;
}
