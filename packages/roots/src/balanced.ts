// The equations, each divided by the size of its terms, so that their units do not steer the steps: the row
// equilibration of Dennis and Schnabel (1983), Numerical Methods for Unconstrained Optimization and Nonlinear Equations,
// section 7.1. The solve's own accounts still get every evaluation in the user's units.
import { dot, norm } from '@optx/core/linalg';
import {
  type Best,
  type Context,
  clone,
  derivedContext,
  EPSILON,
  type Problem,
  type Recorder,
  type Routine,
  same,
  zeros,
} from '@optx/core/toolkit';
import { type Linearization, SumOfSquares, vanishes } from '@optx/sparse/squares';
import type { Point } from './vanishing.js';

// Weights are renewed once they are out of proportion by this factor. Each renewal changes what is minimised.
const STALE = 1e3;
// The least change in the balanced equations that a move by a parameter's size should make.
const WEAK = 1e-4;
// Equations this small beside their terms are at the level of rounding.
const ROUNDING = 2 * EPSILON;
// As a share of each size: a differenced Jacobian from so near stands in for a new one.
const NEARBY = 1e-6;

/** Visits the entries of a Jacobian: the place k of each among the values, its row i and its column j. */
export function eachEntry(at: Linearization, visit: (k: number, i: number, j: number) => void): void {
  const { structure } = at;
  const m = at.residuals.length;
  for (let j = 0, k = 0; j < at.x.length; j++) {
    const end = structure ? structure.starts[j + 1] : (j + 1) * m;
    for (; k < end; k++) visit(k, structure ? structure.rows[k] : k - j * m, j);
  }
}

function scaleRows(at: Linearization, factors: Float64Array): void {
  eachEntry(at, (k, i) => {
    at.values[k] *= factors[i];
  });
}

const sizesAt = (context: Context, x: Float64Array): Float64Array => x.map((_, j) => context.size(x, j));

/** How large each equation is, together with its change over the sizes of the parameters. */
function scalesOf(context: Context, at: Linearization): Float64Array {
  const sizes = sizesAt(context, at.x);
  const scales = at.residuals.map(Math.abs);
  eachEntry(at, (k, i, j) => {
    scales[i] += Math.abs(at.values[k]) * sizes[j];
  });
  return scales;
}

/** Hands each evaluation on to the solve's accounts, weighs it, and keeps the best point under the weights. */
class Weigher implements Recorder {
  weights: Float64Array = zeros(0);
  best: Best = { x: zeros(0), value: Infinity, raw: NaN, violation: 0 };
  private batchOfBest = 0;

  constructor(
    private readonly accounts: Recorder,
    private readonly fnscale: number,
  ) {}

  get counts(): Recorder['counts'] {
    return this.accounts.counts;
  }

  get batchNumber(): number {
    return this.accounts.batchNumber;
  }

  call: Recorder['call'] = (...call) => this.accounts.call(...call);
  halt: Recorder['halt'] = (outcome) => this.accounts.halt(outcome);
  reviseViolation: Recorder['reviseViolation'] = (violation) => this.accounts.reviseViolation(violation);

  record(x: Float64Array, raw: number, violation: number, residuals: Float64Array): number {
    this.accounts.record(x, raw, violation, residuals);
    for (let i = 0; i < residuals.length; i++) residuals[i] *= this.weights[i];
    const value = dot(residuals, residuals) / this.fnscale;
    if (value < this.best.value || this.winsTie(x, value)) this.moveTo(x, residuals);
    return Number.isNaN(value) ? Infinity : value;
  }

  /** Makes this the best point. Its `residuals` are weighted. */
  moveTo(x: Float64Array, residuals: Float64Array): void {
    const raw = dot(residuals, residuals);
    this.best = { x: clone(x), value: raw / this.fnscale, raw, violation: 0, vector: clone(residuals) };
    this.batchOfBest = this.batchNumber;
  }

  /** The calls of a batch end in any order, so equal values within one are ranked by their points. */
  private winsTie(x: Float64Array, value: number): boolean {
    const { best, batchNumber } = this;
    if (value !== best.value || !batchNumber || batchNumber !== this.batchOfBest) return false;
    const first = x.findIndex((element, j) => element !== best.x[j]);
    return x[first] < best.x[first];
  }
}

/** The sum of the squares of the weighted equations. */
export class BalancedSquares extends SumOfSquares {
  private readonly weigher: Weigher;
  /** Whether the latest Jacobian may serve the next request, which is the first of a search. */
  private isLatestFresh = false;

  constructor(problem: Problem, recorder: Recorder, what: string) {
    const weigher = new Weigher(recorder, problem.fnscale);
    super(problem, weigher, what);
    this.weigher = weigher;
    // How small the equations are at the start says nothing of the range in which they are linear.
    this.firstLength = Infinity;
  }

  /** The best point under the present weights. */
  get best(): Readonly<Best> {
    return this.weigher.best;
  }

  /** The best point, with the equations in the user's units. */
  get point(): Point {
    const { best, weights } = this.weigher;
    return { x: best.x, residuals: this.bestResiduals.map((residual, i) => residual / weights[i]) };
  }

  /** Goes to a point whose `residuals` are in the user's units, and sets all weights to 1. */
  moveTo(x: Float64Array, residuals: Float64Array): void {
    if (this.m) this.multiplyWeights(this.weigher.weights.map((weight) => 1 / weight));
    else this.spare = zeros(residuals.length);
    this.weigher.weights = residuals.map(() => 1);
    this.weigher.moveTo(x, residuals);
  }

  /** Goes back to a point whose `residuals` are in the user's units, under the present weights. */
  moveBack(x: Float64Array, residuals: Float64Array): void {
    const { weigher } = this;
    weigher.moveTo(
      x,
      residuals.map((residual, i) => residual * weigher.weights[i]),
    );
  }

  /** Gives each equation the scale 1 at the best point, but those that are `muted` a negligible one. */
  *balance(context: Context, isMuted?: (i: number) => boolean): Routine {
    const at = yield* this.jacobianAtBest(context);
    const { weights } = this.weigher;
    // Powers of 2 leave every digit as it is. An equation that shows no scale keeps its weight.
    const factors = scalesOf(context, at).map((scale, i) => {
      const factor = 2 ** -Math.round(Math.log2(scale)) * (isMuted?.(i) ? EPSILON ** 4 : 1);
      return factor * weights[i] > 0 && factor * weights[i] < Infinity ? factor : 1;
    });
    this.multiplyWeights(factors);
  }

  /** Whether the scales of the equations have drifted far apart. */
  isStale(context: Context, at: Linearization): boolean {
    let [least, most] = [Infinity, 0];
    for (const scale of scalesOf(context, at))
      if (scale > 0) [least, most] = [Math.min(least, scale), Math.max(most, scale)];
    return most > STALE * least;
  }

  /** Whether some parameter hardly moves any of the balanced equations over its size, which puts the sizes in doubt. */
  hasWeakColumn(context: Context): boolean {
    const { latest } = this;
    return !!latest?.lengths.some((length, j) => length * context.size(latest.x, j) < WEAK);
  }

  /** Whether the equations are at the level of rounding, as far as the sizes say. */
  isSolved(context: Context, at: Linearization): boolean {
    const sizes = at.x.map((element, j) => Math.max(Math.abs(element), context.size(at.x, j)));
    return vanishes(at, ROUNDING, sizes);
  }

  /** A view of the solve under the present weights, whose sizes come from `start` and the lengths measured in `outer`. */
  contextIn(outer: Context, start: Float64Array): Context {
    const squares = this;
    const context: Context = derivedContext(outer, {
      *value(x, difference) {
        return yield squares.value(context, x, difference);
      },
      *gradient(x, out) {
        const isHere = same(x, squares.best.x) || (squares.latest && same(x, squares.latest.x));
        const at = isHere && squares.latest ? squares.latest : yield* squares.linearizeAt(context, x);
        squares.slopes(at, out);
        return 0;
      },
      known: this.best,
      startValue: this.best.value,
      tolerance: outer.tolerance,
    }).with({ start, exactGradient: this.exactGradient });
    context.adopt = (workspace) => outer.adopt(workspace);
    return context;
  }

  /** The Jacobian at the best point. */
  *jacobianAtBest(context: Context): Routine<Linearization> {
    const { n } = context;
    const at = {
      x: clone(this.best.x),
      residuals: clone(this.bestResiduals),
      structure: undefined,
      values: zeros(0),
      lengths: zeros(n),
      errors: zeros(n),
    };
    this.isLatestFresh = true;
    yield* this.linearize(context, at);
    return at;
  }

  /** Spares the calls where the latest Jacobian is from very near, and is only to begin or to end a search. */
  override *linearize(context: Context, at: Linearization): Routine {
    const { latest, isLatestFresh } = this;
    if (latest && !context.batchNumber) {
      const share = this.exactGradient ? 0 : NEARBY;
      const isNear = at.x.every((x, j) => Math.abs(x - latest.x[j]) <= share * context.size(at.x, j));
      const reused = { ...latest, x: at.x, residuals: at.residuals };
      this.isLatestFresh = false;
      if (isNear && (isLatestFresh || this.isSolved(context, reused))) {
        Object.assign(at, reused);
        return;
      }
    }
    this.isLatestFresh = false;
    yield* super.linearize(context, at);
  }

  /** Has the next search begin with the latest Jacobian. */
  keepLatest(): void {
    this.isLatestFresh = true;
  }

  override weigh(at: Linearization): void {
    scaleRows(at, this.weigher.weights);
  }

  private multiplyWeights(factors: Float64Array): void {
    const { weigher, latest } = this;
    const weighted = (values: Float64Array): Float64Array => values.map((value, i) => value * factors[i]);
    weigher.weights = weighted(weigher.weights);
    weigher.moveTo(this.best.x, weighted(this.bestResiduals));
    if (!latest) return;
    latest.residuals = weighted(latest.residuals);
    scaleRows(latest, factors);
    const { structure, values, lengths } = latest;
    const startOf = (j: number): number => structure?.starts[j] ?? j * this.m;
    for (let j = 0; j < lengths.length; j++) lengths[j] = norm(values.subarray(startOf(j), startOf(j + 1)));
  }
}
