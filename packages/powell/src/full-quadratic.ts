// The model of UOBYQA: Powell (2002), Math. Prog. 92, 555, sections 3 and 4.
import { axpy, dot } from '@optx/core/linalg';
import { Interpolation, type Sample } from './interpolation.js';
import { distance, length, type Quadratic, zeroRows } from './quadratic.js';

/** The number of points that fix a quadratic in n variables. */
export const fullCount = (n: number): number => ((n + 1) * (n + 2)) / 2;

/** What a quadratic's coefficients multiply: the step, then the lower triangle of its square. */
function monomials(step: Float64Array): Float64Array {
  const terms = new Float64Array(fullCount(step.length) - 1);
  terms.set(step);
  for (let i = 0, k = step.length; i < step.length; i++) {
    for (let j = 0; j < i; j++) terms[k++] = step[i] * step[j];
    terms[k++] = step[i] ** 2 / 2;
  }
  return terms;
}

/** A view of coefficients as a quadratic. */
function asQuadratic(coefficients: Float64Array, n: number): Quadratic {
  return {
    gradient: coefficients.subarray(0, n),
    times(out, v) {
      for (let i = 0, k = n; i < n; i++) {
        let sum = 0;
        for (let j = 0; j < i; j++, k++) {
          sum += coefficients[k] * v[j];
          out[j] += coefficients[k] * v[i];
        }
        out[i] = sum + coefficients[k++] * v[i];
      }
      return out;
    },
  };
}

/** An interpolation of (n + 1)(n + 2)/2 points, which keeps every Lagrange function's coefficients. */
export class FullQuadratic extends Interpolation {
  readonly model: Quadratic;
  private readonly coefficients: Float64Array;
  /** Without their constants, which are 1 for the best point and 0 for the others. */
  private readonly basis: Float64Array[];
  private readonly lagranges: Quadratic[];
  /** The paper's M/6: the largest third derivative that the model's errors have revealed. */
  private thirdDerivative = 0;

  /** The quadratic through the sample; undefined if its points do not fix one. */
  static through(sample: Sample): FullQuadratic | undefined {
    const interpolation = new FullQuadratic(sample);
    return interpolation.coefficients.every(Number.isFinite) ? interpolation : undefined;
  }

  private constructor(sample: Sample) {
    super(sample);
    const n = sample.offsets[0].length;
    this.basis = lagrangeBasis(sample);
    this.lagranges = this.basis.map((row) => asQuadratic(row, n));
    this.coefficients = new Float64Array(fullCount(n) - 1);
    this.model = asQuadratic(this.coefficients, n);
    for (const [j, row] of this.basis.entries()) {
      axpy(this.coefficients, this.values[j] - this.lowest, row);
    }
  }

  lagrange(point: number): Quadratic {
    return this.lagranges[point];
  }

  denominators(step: Float64Array): Float64Array {
    return this.lagrangeValues(step).map((value) => value ** 2);
  }

  tolerates(farPoint: number, radius: number, tolerance: number): boolean {
    const n = this.model.gradient.length;
    const row = this.basis[farPoint];
    // Bounds |ℓ| on the ball; the triangle's norm is at least 1/√2 of the Hessian's.
    const largest =
      radius * length(row.subarray(0, n)) + Math.SQRT1_2 * radius ** 2 * length(row.subarray(n));
    const errorBound = this.thirdDerivative * length(this.offsets[farPoint]) ** 3 * largest;
    return this.thirdDerivative > 0 && errorBound <= tolerance;
  }

  protected refit(point: number, step: Float64Array, error: number): void {
    const lagrangeValues = this.lagrangeValues(step);
    this.learnThirdDerivative(step, lagrangeValues, error);
    eliminate(this.basis, point, lagrangeValues);
    axpy(this.coefficients, error, this.basis[point]);
  }

  protected recentre(step: Float64Array): void {
    const product = new Float64Array(step.length);
    for (const q of [this.model, ...this.lagranges]) axpy(q.gradient, 1, q.times(product, step));
  }

  private lagrangeValues(step: Float64Array): Float64Array {
    const terms = monomials(step);
    return this.values.map((_, j) => dot(this.basis[j], terms) + (j === this.best ? 1 : 0));
  }

  /** From the bound |error| ≤ M/6 · Σ |ℓⱼ(x)|·‖x − yⱼ‖³. */
  private learnThirdDerivative(step: Float64Array, lagrangeValues: Float64Array, error: number): void {
    let bound = 0;
    for (const [j, offset] of this.offsets.entries()) {
      bound += Math.abs(lagrangeValues[j]) * distance(offset, step) ** 3;
    }
    this.thirdDerivative = Math.max(this.thirdDerivative, Math.abs(error) / bound);
  }
}

/** Makes function `pivot` 1 at a point where the functions take `values`, and the others 0 there. */
function eliminate(functions: Float64Array[], pivot: number, values: Float64Array): void {
  const row = functions[pivot];
  for (let k = 0; k < row.length; k++) row[k] /= values[pivot];
  for (let j = 0; j < functions.length; j++) {
    if (j !== pivot && values[j] !== 0) axpy(functions[j], -values[j], row);
  }
}

/** Turns the monomials into Lagrange functions, by Gauss-Jordan elimination with pivoting. */
function lagrangeBasis({ offsets, best }: Sample): Float64Array[] {
  const count = offsets.length - 1;
  const functions = zeroRows(count, count);
  for (let k = 0; k < count; k++) functions[k][k] = 1;
  const values = new Float64Array(count);
  for (const [k, offset] of offsets.filter((_, j) => j !== best).entries()) {
    const terms = monomials(offset);
    // The first points differ in few coordinates, and skipping the zeros makes this n⁴ in place of n⁶.
    const used = [...terms.keys()].filter((i) => terms[i] !== 0);
    let pivot = k;
    for (let j = 0; j < count; j++) {
      values[j] = 0;
      for (const i of used) values[j] += functions[j][i] * terms[i];
      if (j > k && Math.abs(values[j]) > Math.abs(values[pivot])) pivot = j;
    }
    eliminate(functions, pivot, values);
    [functions[k], functions[pivot]] = [functions[pivot], functions[k]];
  }
  // Lagrange functions sum to 1.
  const ofBest = new Float64Array(count);
  for (const row of functions) axpy(ofBest, -1, row);
  functions.splice(best, 0, ofBest);
  return functions;
}
