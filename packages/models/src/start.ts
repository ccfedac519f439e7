// A start from the data. Terms are added one at a time: each of a term's guesses is tried with all linear parameters
// solved for, and the best are refined by variable projection (Golub and Pereyra, 1973). Then each term is taken
// out and placed again, since the first may have settled on what belongs to a later one; and unlike peaks trade places.
import { addScaled, clamp, dot, fitLinear, zeros } from '@optx/core/toolkit';
import { leastSquares } from '@optx/lsq/dense';
import type { Hints } from './hints.js';
import { type Row, type Sample, sampleOf, withoutOutliers } from './sample.js';
import type { Term } from './term.js';
import type { Terms } from './terms.js';
import { tidyForms, tidyOrder } from './tidy.js';

// How many guesses of a term are refined, and how many partial sums go on to the next term.
const REFINED = 4;
const KEPT = 2;
const MOST_ROUNDS = 3;
const ITERATIONS = 50;
// A smaller share of the sum of squares is no gain.
const TIE = 1e-6;
const MOST_HOPS = 30;
// An alias whose sum of squares is within so many variances of the best is more than a twentieth as likely.
const RIVAL = 6;

/** The parameters of the terms placed so far, and how well they fit. */
interface State {
  parts: (number[] | undefined)[];
  residuals: Float64Array;
  squares: number;
}

const byFit = (a: State, b: State): number => a.squares - b.squares;

/** The `count` best states that draw different curves. */
function bestOf(states: State[], count: number): State[] {
  const chosen: State[] = [];
  for (const state of states.filter(({ squares }) => squares < Infinity).sort(byFit)) {
    const differs = (other: State): boolean => {
      const gap = addScaled(zeros(state.residuals.length), state.residuals, -1, other.residuals);
      return dot(gap, gap) > 0.02 * state.squares;
    };
    if (chosen.length < count && chosen.every(differs)) chosen.push(state);
  }
  return chosen;
}

class Placer {
  private readonly target: Float64Array;
  private readonly shifted: Sample;
  private readonly start: number[][];
  private readonly lower: number[][];
  private readonly upper: number[][];
  /** Columns by the parameters that they were made from, as all terms but one stay put during a scan. */
  private readonly known = new WeakMap<number[], Float64Array[]>();

  constructor(
    private readonly terms: Terms,
    private readonly sample: Sample,
    origin: number,
    private readonly hints: Hints,
  ) {
    this.target = sample.y.map((y, i) => y * sample.factors[i]);
    this.shifted = { ...sample, x: sample.x.map((x) => x - origin) };
    [this.start, this.lower, this.upper] = [hints.start, hints.lower, hints.upper].map((flat) =>
      terms.split(flat),
    );
  }

  /** The best parameters found for each term. */
  place(): number[][] {
    const { list } = this.terms;
    const guesses = list.map((_, k) => this.guessesOf(k));
    const open = [...list.keys()].filter((k) => guesses[k].length > 1);
    const settled = list.map((term, k) => (open.includes(k) || !term.guesses ? undefined : guesses[k][0]));
    let states = [this.refine(this.solve(settled))];
    for (const k of open) {
      const next = states.flatMap((state) => this.scan(state, k, guesses[k]));
      if (next.length) states = bestOf(next, KEPT);
    }
    let [best] = states;
    for (let round = 0; round < MOST_ROUNDS && open.length > 1; round++) {
      const before = best.squares;
      for (const k of open) {
        const others = best.parts.map((part, i) => (i === k ? undefined : part));
        const relaxed = this.refine(this.solve(others));
        [best] = [best, ...[best, relaxed].flatMap((state) => this.scan(state, k, guesses[k]))].sort(byFit);
      }
      for (const k of open) for (const l of open) if (k < l) best = this.trade(best, k, l);
      if (!(best.squares < before * (1 - TIE))) break;
    }
    for (const k of open) best = this.hop(best, k);
    const solved = this.solve(best.parts, true).parts;
    return solved.map((part, k) => part ?? guesses[k][0]);
  }

  /** Moves term `k` from alias to alias for as long as the fit improves, and reports one that fits about as well. */
  private hop(state: State, k: number): State {
    const term = this.terms.list[k];
    let best = state;
    for (let hops = 0; hops < MOST_HOPS && best.parts[k]; hops++) {
      const { parts, squares } = best;
      const others = (term.aliases?.(parts[k] as number[], this.sampleFor(term)) ?? [])
        .filter((alias) => alias.every((value, j) => value >= this.lower[k][j] && value <= this.upper[k][j]))
        .map((alias) => this.refine(this.solve(parts.map((part, i) => (i === k ? alias : part)))))
        .filter((other) => Math.abs(other.squares / squares - 1) > TIE);
      const [next] = others.sort(byFit);
      if (next?.squares < squares) {
        best = next;
        continue;
      }
      const variance = squares / (this.sample.x.length - this.terms.names.length);
      if (next?.squares < squares + RIVAL * variance) this.hints.rivals.push((next.parts[k] as number[])[1]);
      break;
    }
    return best;
  }

  /** The better of `state` and of the one in which two peaks of different shapes have each other's place and width. */
  private trade(state: State, k: number, l: number): State {
    const { list } = this.terms;
    const { parts } = state;
    if (list[k] === list[l] || [k, l].some((i) => list[i].width === undefined || !parts[i])) return state;
    const taking = (own: number, other: number): number[] =>
      (parts[own] as number[]).map((value, j) => {
        const role = (['place', 'width'] as const).find((name) => list[own][name] === j);
        if (!role || !Number.isNaN(this.start[own][j])) return value;
        return clamp(
          (parts[other] as number[])[list[other][role] as number],
          this.lower[own][j],
          this.upper[own][j],
        );
      });
    const traded = parts.map((part, i) => (i === k ? taking(k, l) : i === l ? taking(l, k) : part));
    return [state, this.refine(this.solve(traded))].sort(byFit)[0];
  }

  private sampleFor(term: Term): Sample {
    return term.reach ? this.shifted : this.sample;
  }

  /** The places of the parameters that are solved for, with a phase last if it is free to be. */
  private solvedOf(k: number): { linear: readonly number[]; phase?: number } {
    const { linear, phase } = this.terms.list[k];
    const isFree = (j: number): boolean => this.lower[k][j] === -Infinity && this.upper[k][j] === Infinity;
    return { linear, phase: phase !== undefined && isFree(phase) && isFree(linear[0]) ? phase : undefined };
  }

  private guessesOf(k: number): number[][] {
    const term = this.terms.list[k];
    let all = term.guesses?.(this.sampleFor(term)) ?? [term.names.map(() => 1)];
    if (term.phase !== this.solvedOf(k).phase)
      all = all.flatMap((guess) =>
        [-2, -1, 0, 1].map((turn) => guess.map((v, j) => (j === term.phase ? (turn * Math.PI) / 2 : v))),
      );
    const hinted = all.map((guess) =>
      guess.map((value, j) =>
        clamp(Number.isNaN(this.start[k][j]) ? value : this.start[k][j], this.lower[k][j], this.upper[k][j]),
      ),
    );
    return [...new Map(hinted.map((guess) => [guess.join(), guess])).values()];
  }

  private columnsOf(k: number, part: number[]): Float64Array[] {
    const term = this.terms.list[k];
    const { x, factors } = this.sampleFor(term);
    const { linear, phase } = this.solvedOf(k);
    const units = linear.map((one) => part.map((value, j) => (linear.includes(j) ? +(j === one) : value)));
    if (phase !== undefined) {
      units[0][phase] = 0;
      units.push(units[0].map((value, j) => (j === phase ? Math.PI / 2 : value)));
    }
    const columns =
      this.known.get(part) ?? units.map((unit) => x.map((at, i) => term.at(at, unit) * factors[i]));
    this.known.set(part, columns);
    return columns;
  }

  /** Solves for the linear parameters. Only with `fills` are they written into the parts. */
  private solve(parts: State['parts'], fills = false): State {
    const columns = parts.map((part, k) => (part ? this.columnsOf(k, part) : []));
    const limits = (ends: number[][], none: number): number[] =>
      columns.flatMap((own, k) => own.map((_, i) => ends[k][this.terms.list[k].linear[i]] ?? none));
    const all = columns.flat();
    const fit = fitLinear(all, this.target, limits(this.lower, -Infinity), limits(this.upper, Infinity));
    const isDefined = all.every((column) => dot(column, column) < Infinity);
    const residuals = isDefined ? fit.residuals : fit.residuals.fill(NaN);
    const squares = dot(residuals, residuals);
    const left = [...fit.coefficients];
    const filled = (part: number[], k: number): number[] => {
      const [own, { linear, phase }, values] = [
        left.splice(0, columns[k].length),
        this.solvedOf(k),
        [...part],
      ];
      for (const [i, j] of linear.entries()) values[j] = own[i];
      if (phase !== undefined)
        [values[linear[0]], values[phase]] = [Math.hypot(...own), Math.atan2(own[1], own[0])];
      return values;
    };
    return {
      parts: fills ? parts.map((part, k) => part && filled(part, k)) : parts,
      residuals,
      squares: squares >= 0 ? squares : Infinity,
    };
  }

  private scan({ parts }: State, k: number, guesses: number[][]): State[] {
    // A copy, so that the columns of the guesses that lose can be collected.
    const tried = guesses.flatMap((guess, count) =>
      count > 0 && this.hints.isOver()
        ? []
        : [this.solve(parts.map((part, i) => (i === k ? [...guess] : part)))],
    );
    return bestOf(tried, REFINED).map((state) => this.refine(state));
  }

  /** Descends in the nonlinear parameters. It moves them from 0, as a place may be far larger than any useful step. */
  private refine(state: State): State {
    const free = state.parts.flatMap((part, k) => {
      const { linear, phase } = this.solvedOf(k);
      return (part ?? []).flatMap((value, j) => {
        if (linear.includes(j) || j === phase || this.lower[k][j] === this.upper[k][j]) return [];
        const isPlace = j === this.terms.list[k].place;
        return [
          { k, j, value, unit: isPlace ? this.sample.span / 10 : Math.abs(value) || 1 / this.sample.span },
        ];
      });
    });
    if (!free.length || state.squares === Infinity || this.hints.isOver()) return state;
    const at = (moves: number[]): State => {
      const parts = state.parts.map((part) => part && [...part]);
      for (const [i, { k, j, value, unit }] of free.entries())
        (parts[k] as number[])[j] = clamp(value + (moves[i] - 1) * unit, this.lower[k][j], this.upper[k][j]);
      return this.solve(parts);
    };
    const limits = (ends: number[][]): number[] =>
      free.map(({ k, j, value, unit }) => 1 + (ends[k][j] - value) / unit);
    const { par } = leastSquares(
      free.map(() => 1),
      (moves) => at(moves).residuals,
      {
        lower: limits(this.lower),
        upper: limits(this.upper),
        onIteration: () => !this.hints.isOver(),
        control: { maxit: ITERATIONS, check: 'none', tolerance: 1e-8, radius: 0.3 },
      },
    );
    return at(par);
  }
}

/** The x from which terms are measured: 0, unless the data lie so far from it that one would overflow or lose digits. */
export function originFor({ list }: Terms, rows: readonly Row[]): number {
  const [first, last] = [rows[0].x, rows[rows.length - 1].x];
  const reach = Math.min(...list.map((term) => term.reach ?? Infinity));
  return Math.max(first, -last) > reach * (last - first) ? first : 0;
}

/** The hints of a user who has said nothing. */
export function noHints({ list }: Terms): Hints {
  const limits = list.flatMap(({ names, limits }) =>
    names.map((_, j) => limits?.[j] ?? [-Infinity, Infinity]),
  );
  return {
    start: limits.map(() => NaN),
    lower: limits.map(([lower]) => lower),
    upper: limits.map(([, upper]) => upper),
    isRobust: false,
    isOver: () => false,
    rivals: [],
  };
}

/** A start for all parameters, flat. */
export function findStart(
  terms: Terms,
  rows: readonly Row[],
  origin: number,
  hints = noHints(terms),
): number[] {
  const whole = sampleOf(rows);
  const starts = (hints.isRobust ? [withoutOutliers(whole), whole] : [whole]).map((sample) =>
    tidyOrder(
      terms,
      tidyForms(terms, new Placer(terms, sample, origin, hints).place(), hints),
      hints,
      noHints(terms),
    ),
  );
  // Medians also flatten a peak of few rows, so a loss that no outlier can sway decides.
  const misses = starts.map((parts) =>
    whole.x.map((x, i) => Math.abs(terms.at(x, parts, origin) - whole.y[i]) * whole.factors[i]).sort(),
  );
  const usual = Math.min(...misses.map((sizes) => sizes[sizes.length >> 1])) || Number.MIN_VALUE;
  const losses = misses.map((sizes) => sizes.reduce((sum, size) => sum + Math.log(size + usual), 0));
  return starts[losses[1] < losses[0] ? 1 : 0].flat().map((value) => (Number.isFinite(value) ? value : 1));
}
