// The weights and tolerances of constraints, in units that the Jacobian gives.
import { zeros } from '@optx/core/toolkit';
import type { JacobianFields } from '@optx/sparse/squares';

/** One constraint, which must be 0 or at least 0. */
export interface Penalty {
  isEquality: boolean;
  weight: number;
  shift: number;
  /** How far it may miss and still hold. */
  slack: number;
}

// A constraint holds within this much or this share of its scale, or within the rounding of its terms.
const FEASIBLE = 1e-9;
const ROUNDING = 1e-14;

function visitEntries(
  { jacobian, sparseJacobian }: JacobianFields,
  each: (i: number, j: number, value: number) => void,
): void {
  for (const [i, row] of jacobian.entries()) for (const [j, value] of row.entries()) each(i, j, value || 0);
  for (const [k, value] of sparseJacobian?.values.entries() ?? [])
    each(sparseJacobian?.rows[k] ?? 0, sparseJacobian?.columns[k] ?? 0, value || 0);
}

/** Sets each slack, and each weight as this multiple of the residuals' steepness, from the Jacobian of `m` residuals and the constraints. */
export function calibrate(
  penalties: Penalty[],
  at: JacobianFields,
  m: number,
  x: Float64Array,
  relativeWeight: number,
): void {
  const information = zeros(x.length);
  const [steepness, scale, terms] = [0, 0, 0].map(() => zeros(penalties.length));
  visitEntries(at, (i, j, value) => {
    if (i < m) information[j] += value ** 2;
  });
  visitEntries(at, (i, j, value) => {
    if (i < m) return;
    if (information[j] > 0) steepness[i - m] += value ** 2 / information[j];
    scale[i - m] += Math.abs(value) * (Math.abs(x[j]) || 1);
    terms[i - m] += Math.abs(value * x[j]);
  });
  for (const [i, penalty] of penalties.entries()) {
    const weight = relativeWeight / (Math.sqrt(steepness[i]) || 1);
    // The multiplier, 2·weight²·shift, stays as it is.
    penalty.shift *= (penalty.weight / weight) ** 2;
    penalty.weight = weight;
    penalty.slack = Math.max(FEASIBLE * Math.min(1, scale[i] || 1), ROUNDING * terms[i]);
  }
}
