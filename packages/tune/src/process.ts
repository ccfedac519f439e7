// A Gaussian process, given some values: Rasmussen and Williams (2006), algorithm 2.1, with the factor grown by rows.
import { dot } from '@optx/core/linalg';
import type { Axis } from './cube.js';
import { Kernel, SQUASH } from './kernel.js';
import { fitHyperparameters } from './likelihood.js';
import { heightsOf, squashed } from './targets.js';

/** What is believed of the function at a point, in the units of the targets. */
export interface Belief {
  mean: number;
  variance: number;
}

/** One value that the process holds. */
interface Row {
  features: Float64Array;
  /** Its row of Cholesky's factor L, before the diagonal. */
  factor: Float64Array;
  pivot: number;
  /** Its entry of L⁻¹·(targets − mean). */
  residual: number;
}

// The least variance, as a share of the prior's. Rounding leaves no less.
const LEAST_VARIANCE = 1e-13;

export class Process {
  private readonly features: Float64Array;
  /** L⁻¹ times the covariances with the point that was last predicted. */
  private solved: Float64Array;

  constructor(
    readonly kernel: Kernel,
    size: number,
    private readonly rows: Row[] = [],
  ) {
    this.features = new Float64Array(size);
    this.solved = new Float64Array(rows.length);
  }

  /** A process with the same values, which can take more without changing this one. */
  copy(): Process {
    return new Process(this.kernel, this.features.length, [...this.rows]);
  }

  predict(point: Float64Array): Belief {
    const { kernel, rows, solved } = this;
    const features = kernel.featuresOf(point, this.features);
    let { mean, variance } = kernel;
    for (let k = 0; k < rows.length; k++) {
      const row = rows[k];
      const share = (kernel.covariance(features, row.features) - dot(row.factor, solved)) / row.pivot;
      solved[k] = share;
      mean += share * row.residual;
      variance -= share * share;
    }
    return { mean, variance: Math.max(variance, LEAST_VARIANCE * kernel.variance) };
  }

  /** Takes in a value at a point. */
  observe(point: Float64Array, target: number): void {
    const { mean, variance } = this.predict(point);
    const pivot = Math.sqrt(variance + this.kernel.noise);
    this.rows.push({
      features: this.features.slice(),
      factor: this.solved,
      pivot,
      residual: (target - mean) / pivot,
    });
    this.solved = new Float64Array(this.rows.length);
  }
}

/** The process that best explains these values, of which some must differ, and the targets that it made of them. */
export function fitProcess(axes: Axis[], points: Float64Array[], values: number[]): [Process, Float64Array] {
  const heights = heightsOf(values);
  const hyper = fitHyperparameters(axes, points, heights);
  const { targets } = squashed(heights, hyper[SQUASH]);
  const process = new Process(new Kernel(axes, hyper), axes.length);
  for (const [k, point] of points.entries()) process.observe(point, targets[k]);
  return [process, targets];
}
