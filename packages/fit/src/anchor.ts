// Where profiles set out from. A parameter that has run away may be so large that no step near the end of its interval
// would change it, and no fit near it be sound. So it is first brought back for as long as that costs nothing.
import { clamp, flatten } from '@optx/core/toolkit';
import type { Refitter } from './refit.js';
import type { Steps } from './steps.js';

// A smaller deviance is none.
const NO_COST = 1e-4;
const CUTS = [1e-3, 0.1, 0.5];

/** The estimate, or a point that fits as well and lies nearer to 0 in the parameters that have run away. */
export function* anchorOf(refitter: Refitter): Steps<Float64Array> {
  const { fit, source, estimate, sizes } = refitter;
  const { layout, lower, upper } = estimate;
  const growthAt = (point: Float64Array, j: number): number => Math.abs(point[j] / (sizes[j] || 1));
  const open = [...estimate.point.keys()].filter((j) => refitter.isOpen(j));
  let { point } = estimate;
  for (const j of open.sort((a, b) => growthAt(point, b) - growthAt(point, a))) {
    for (const cut of CUTS) {
      while (growthAt(point, j) * cut > 1) {
        // Parameters often run away together, in proportion or with their sum held.
        const from = point;
        const partner = open.find((k) => k !== j && Math.abs(from[k] / from[j] + 1) < 0.1);
        const start = from.map((at, k) => {
          const moved =
            k === partner
              ? at + (1 - cut) * from[j]
              : open.includes(k) && growthAt(from, k) > 2
                ? cut * at
                : at;
          return clamp(moved, lower[k], upper[k]);
        });
        const [low, high] = [lower, upper].map((bounds) => bounds.slice().fill(start[j], j, j + 1));
        const result = yield* refitter.solve(start, { lower: low, upper: high, isQuick: true });
        const isAsGood =
          Math.abs((result.value - fit.value) / source.unit) < NO_COST && result.status !== 'infeasible';
        if (!isAsGood || start[j] === from[j]) break;
        point = flatten(layout, result.par);
      }
    }
  }
  return point;
}
