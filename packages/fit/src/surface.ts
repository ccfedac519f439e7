// The surface on which constraints hold an estimate. Its errors are those of moves within that surface.
import { norm } from '@optx/core/linalg';
import { dot, zeros } from '@optx/core/toolkit';
import type { Poll } from './budget.js';
import { type Axis, axesOf } from './covariance.js';

// Among gradients of length 1, a combination whose square is less than this repeats the others.
const LEAST_INDEPENDENCE = 1e-12;

/** Orthonormal directions, in units of `scale`, along which no constraint with these gradients changes. */
export function tangentFrame(normals: readonly Float64Array[], scale: readonly number[], poll: Poll): Axis[] {
  const units = normals.map((normal) => {
    const scaled = normal.map((slope, j) => slope * scale[j]);
    const length = norm(scaled) || 1;
    return scaled.map((slope) => slope / length);
  });
  const columns = scale.map((_, j) => zeros(units.length).map((_, i) => units[i][j]));
  return axesOf(scale.length, (j, k) => dot(columns[j], columns[k]), poll).filter(
    ({ information }) => information < LEAST_INDEPENDENCE,
  );
}
