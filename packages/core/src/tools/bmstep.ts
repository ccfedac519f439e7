import { checkedRecord } from '../errors.js';
import { readBounds, readMask } from '../problem/box.js';
import { layoutOf } from '../problem/layout.js';
import type { Box, Kind, Numbers, Par } from '../types.js';
import { BOX_KEYS, readVector } from './arguments.js';

/**
 * The largest t ≥ 0 that keeps par + t·direction inside the bounds; Infinity if nothing limits it.
 * Fixed parameters are passed over.
 */
export function bmstep<P extends Par<P>>(
  par: P,
  direction: Kind<NoInfer<P>> | Numbers,
  box: Box<NoInfer<P>> = {},
): number {
  const layout = layoutOf(par);
  const x = readVector(layout, par, 'par');
  const rates = readVector(layout, direction, 'direction');
  checkedRecord('options', box, BOX_KEYS);
  const { lower, upper } = readBounds(layout, box);
  const mask = readMask(layout, box);
  const limit = (rate: number, i: number): number =>
    rate && mask[i] ? ((rate > 0 ? upper : lower)[i] - x[i]) / rate : Infinity;
  return Math.max(
    0,
    rates.reduce((longest, rate, i) => Math.min(longest, limit(rate, i)), Infinity),
  );
}
