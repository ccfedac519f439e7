// Robust losses, each a function ρ of z = (residual / scale)² that is z near 0.
import { mustBe } from '@optx/core/toolkit';

/** A loss that grows more slowly than the square, so that outliers count for less. */
export type LossName = 'huber' | 'soft-l1' | 'cauchy';

/** A loss, and half of its first two derivatives in the residual r. */
export interface Loss {
  /** The residual's term in the value. */
  cost(r: number): number;
  /** Half the slope, divided by r: the weight of iteratively reweighted least squares. */
  weight(r: number): number;
  /** Half the second derivative. */
  curvature(r: number): number;
}

const LOSSES: Readonly<Record<LossName, (scale: number) => Loss>> = {
  huber: (scale) => ({
    cost: (r) => (Math.abs(r) <= scale ? r * r : scale * (2 * Math.abs(r) - scale)),
    weight: (r) => Math.min(1, scale / Math.abs(r)),
    curvature: (r) => (Math.abs(r) <= scale ? 1 : 0),
  }),
  'soft-l1': (scale) => ({
    // 2s²(√(1 + z) − 1), without the cancellation.
    cost: (r) => (2 * r * r) / (1 + Math.sqrt(1 + (r / scale) ** 2)),
    weight: (r) => (1 + (r / scale) ** 2) ** -0.5,
    curvature: (r) => (1 + (r / scale) ** 2) ** -1.5,
  }),
  cauchy: (scale) => ({
    cost: (r) => scale * scale * Math.log1p((r / scale) ** 2),
    weight: (r) => 1 / (1 + (r / scale) ** 2),
    curvature: (r) => (1 - (r / scale) ** 2) / (1 + (r / scale) ** 2) ** 2,
  }),
};

/** The loss that the options `loss` and `lossScale` name, or nothing for plain squares. It throws if they are invalid. */
export function readLoss(options: { loss?: unknown; lossScale?: unknown }): Loss | undefined {
  const name = options.loss ?? undefined;
  const scale = options.lossScale ?? 1;
  if (name === undefined && scale === 1) return undefined;
  if (typeof name !== 'string' || !Object.hasOwn(LOSSES, name))
    mustBe('invalid-argument', 'loss', "'huber', 'soft-l1' or 'cauchy'", name);
  if (typeof scale !== 'number' || !(scale > 0 && scale < Infinity))
    mustBe('invalid-argument', 'lossScale', 'a finite number above 0', scale);
  return LOSSES[name as LossName](scale);
}
