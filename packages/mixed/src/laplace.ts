// The Laplace approximation of the marginal log-likelihood, and its exact gradient: Kristensen et al. (2016), J. Stat.
// Softw. 70(5). With f the joint log density, θ the fixed parameters, u the n effects and A = −f_uu, it is
// f + (n/2) log 2π − (1/2) log det A at the mode.
//
// Towards a correlation of 1, A becomes singular and its determinant drowns in rounding, whose peaks a solver would
// climb. So a margin for that rounding is taken off the value. It is some 1e-12 in a sound model.
import type { BlockDerivatives } from '@optx/autodiff/block';
import { same, zeros } from '@optx/core/toolkit';
import { type Mode, ModeSearch } from './mode.js';
import { type Parts, partOf, withPart } from './parts.js';

// The margin is this many times the likely error, so that its own rise is smooth beside that.
const CAUTION = 30;
/** Two searches whose values differ by less than this have found the same maximum. */
export const SAME_VALUE = 1e-5;

/** The gradient of the log-likelihood by θ, and the part of it that is f's. */
export interface Slopes {
  total: Float64Array;
  joint: Float64Array;
}

/** What is known at one θ. */
interface Evaluation {
  theta: Float64Array;
  mode: Mode | undefined;
  value: number;
  slopes?: Slopes;
}

const approximation = ({ value, precision }: Mode): number =>
  value + (precision.diagonal.length * Math.log(2 * Math.PI) - precision.logDeterminant()) / 2;

/** What is taken off the log-likelihood for its rounding. */
export const marginAt = ({ precision }: Mode): number => CAUTION * precision.rounding();

export class Laplace {
  /** The greatest likelihood so far, from whose mode each search starts. */
  best: { theta: Float64Array; x: Float64Array; value: number } | undefined;
  private readonly search: ModeSearch;
  private last: Evaluation | undefined;

  /** Nothing is found once `isInterrupted` says so. */
  constructor(
    readonly density: BlockDerivatives,
    readonly parts: Parts,
    readonly isInterrupted: () => boolean,
  ) {
    this.search = new ModeSearch(density, parts.integrated, isInterrupted);
  }

  /** Why the last θ that had no mode had none. */
  get fault(): string {
    return this.search.fault;
  }

  modeAt(theta: Float64Array): Mode | undefined {
    return this.moveTo(theta).mode;
  }

  /** −Infinity where there is no mode. */
  valueAt(theta: Float64Array): number {
    const { best } = this;
    return best && same(theta, best.theta) ? best.value : this.moveTo(theta).value;
  }

  slopesAt(theta: Float64Array): Slopes | undefined {
    const here = this.moveTo(theta);
    if (here.mode && !here.slopes) {
      const slopes = this.differentiate(here.mode);
      if (!this.isInterrupted()) here.slopes = slopes;
    }
    return here.slopes;
  }

  /**
   * Far from the answer, some effects may have gone to a lesser mode, and each search since has followed them. This
   * searches from the user's own start, and returns whether that leads to a better one, which later searches follow.
   */
  findsBetterMode(theta: Float64Array): boolean {
    const { best } = this;
    if (!best) return false;
    if (this.evaluate(theta, this.parts.start).value > best.value + SAME_VALUE) return true;
    this.last = undefined;
    this.best = best;
    return false;
  }

  private moveTo(theta: Float64Array): Evaluation {
    const { last, best, parts } = this;
    return last && same(theta, last.theta) ? last : this.evaluate(theta, best?.x ?? parts.start);
  }

  private evaluate(theta: Float64Array, from: Float64Array): Evaluation {
    this.last = undefined;
    const { search, best, parts } = this;
    const mode = search.from(withPart(from, parts.fixed, theta));
    const value = mode ? approximation(mode) - marginAt(mode) : -Infinity;
    const here = { theta: theta.slice(), mode, value };
    if (mode && !(best && best.value >= value)) this.best = { theta: here.theta, x: mode.x, value };
    if (mode || !this.isInterrupted()) this.last = here;
    return here;
  }

  /**
   * With t the gradient of tr(A⁻¹·f_uu) while A⁻¹ is held, the gradient is f_θ + (t_θ + f_θu·A⁻¹·t_u) / 2. The last
   * term is there because the mode moves with θ.
   */
  private differentiate({ x, gradient, precision }: Mode): Slopes | undefined {
    const { density } = this;
    const { fixed, integrated } = this.parts;
    const weights = precision.inverse();
    // An entry under the diagonal stands for its mirror image too.
    for (let k = 0; k < weights.values.length; k++)
      if (weights.rows[k] !== weights.columns[k]) weights.values[k] *= 2;
    const trace = density.gradientOfSum(x, weights);
    if (!trace) return undefined;
    const solved = precision.solve(partOf(trace, integrated));
    const moved = density.hessianTimes(x, withPart(zeros(x.length), integrated, solved));
    if (!moved) return undefined;
    // Where the margin matters, it grows at least as the n-th root of the determinant.
    const share = 1 / 2 + (CAUTION * precision.rounding()) / solved.length;
    return {
      total: Float64Array.from(fixed.places, (j) => gradient[j] + share * (trace[j] + moved[j])),
      joint: partOf(gradient, fixed),
    };
  }
}
