// The matrix A, which is minus the joint density's Hessian in the effects, and its factor.
import type { Entries } from '@optx/autodiff/block';
import { OptxError } from '@optx/core';
import { EPSILON } from '@optx/core/toolkit';
import { analyze, compress, LARGEST_FACTOR, SelectedInverse, SparseLdl } from '@optx/sparse';

// The first shift of an indefinite matrix, as a share of its diagonal, and the ratio of each to the one before.
const LEAST_SHIFT = 1e-3;
const SHIFT_GROWTH = 4;
const MOST_SHIFT = 1e12;

const areEqual = (a: Int32Array, b: Int32Array): boolean =>
  a === b || (a.length === b.length && a.every((item, k) => item === b[k]));

/** A for one pattern of entries. */
export class Precision {
  /** What was last added to the diagonal, as a share of it. Only with 0 is the factor A's own. */
  shift = 0;
  /** Set by `factor`. */
  readonly diagonal: Float64Array;
  private readonly places: Int32Array;
  private readonly values: Float64Array;
  private readonly ldl: SparseLdl;
  private inverter: SelectedInverse | undefined;

  constructor(
    n: number,
    private hessian: Entries,
    private readonly isInterrupted: () => boolean,
  ) {
    const { structure, places } = compress(n, n, hessian);
    const analysis = analyze(structure);
    if (!analysis)
      throw new OptxError(
        'too-large',
        `The ${n} effects are so entangled that their factor needs more than ${LARGEST_FACTOR} numbers. ` +
          'Use fewer levels of the smaller of two crossed factors, or fit parts of the data apart.',
      );
    this.places = places;
    this.values = new Float64Array(places.length);
    this.diagonal = new Float64Array(n);
    this.ldl = new SparseLdl(analysis, undefined, isInterrupted);
  }

  /** Whether a Hessian has this pattern. */
  suits({ rows, columns }: Entries): boolean {
    return areEqual(rows, this.hessian.rows) && areEqual(columns, this.hessian.columns);
  }

  /** Factors minus this Hessian, shifted if it is not positive definite. Returns whether some shift made it so. */
  factor(hessian: Entries): boolean {
    const { values, places, diagonal } = this;
    this.hessian = hessian;
    for (let k = 0; k < places.length; k++) {
      values[places[k]] = -hessian.values[k];
      if (hessian.rows[k] === hessian.columns[k]) diagonal[hessian.rows[k]] = -hessian.values[k];
      if (!Number.isFinite(hessian.values[k])) return false;
    }
    const first = Math.max(LEAST_SHIFT, this.shift / SHIFT_GROWTH ** 2);
    for (this.shift = 0; this.shift < MOST_SHIFT; this.shift = this.shift * SHIFT_GROWTH || first) {
      const { positive, tiny } = this.ldl.factor(values, this.shift ? this.shifts() : undefined);
      if (positive === diagonal.length && !tiny) return true;
      if (this.isInterrupted()) break;
    }
    return false;
  }

  /** Replaces b by A⁻¹b, and returns it. */
  solve(b: Float64Array): Float64Array {
    return this.ldl.solve(b);
  }

  logDeterminant(): number {
    const { pivots } = this.ldl;
    let sum = 0;
    for (let j = 0; j < pivots.length; j++) sum += Math.log(pivots[j]);
    return sum;
  }

  /** About how far rounding may have moved `logDeterminant`: a pivot is what cancellation leaves of its entry. */
  rounding(): number {
    const { pivots, analysis } = this.ldl;
    let sum = 0;
    for (let j = 0; j < pivots.length; j++) sum += this.diagonal[analysis.order[j]] / pivots[j];
    return EPSILON * sum;
  }

  /** A⁻¹ at the Hessian's entries. */
  inverse(): Entries {
    const { places } = this;
    this.inverter ??= new SelectedInverse(this.ldl, this.isInterrupted);
    const entries = this.inverter.entries();
    const values = new Float64Array(places.length);
    for (let k = 0; k < places.length; k++) values[k] = entries[places[k]];
    return { ...this.hessian, values };
  }

  /** A negative diagonal entry is first turned round, so that the other effects keep nearly their Newton steps. */
  private shifts(): Float64Array {
    return this.diagonal.map((entry) => Math.abs(entry) - entry + this.shift * (Math.abs(entry) || 1));
  }
}
