import { checkedRecord } from '../errors.js';
import { readBounds, readMask } from '../problem/box.js';
import { layoutOf } from '../problem/layout.js';
import type { Box, Kind, Numbers, Par } from '../types.js';
import { BOX_KEYS, readVector } from './arguments.js';

/**
 * The largest t ≥ 0 that keeps par + t·direction inside the bounds; Infinity if nothing limits it.
 * Fixed parameters are passed over. Unlike in R, those with a mask of -3 or -1 count, so the step never leaves the box.
 * With `trace`, the step is also written to `log`.
 */
export function bmstep<P extends Par<P>>(
  par: P,
  direction: Kind<NoInfer<P>> | Numbers,
  box: Box<NoInfer<P>> & { trace?: number | boolean; log?: (line: string) => void } = {},
): number {
  const layout = layoutOf(par);
  const x = readVector(layout, par, 'par');
  const rates = readVector(layout, direction, 'direction');
  checkedRecord('options', box, [...BOX_KEYS, 'trace', 'log']);
  const { lower, upper } = readBounds(layout, box);
  const mask = readMask(layout, box);
  const limit = (rate: number, i: number): number =>
    rate && mask[i] ? ((rate > 0 ? upper : lower)[i] - x[i]) / rate : Infinity;
  const step = Math.max(
    0,
    rates.reduce((longest, rate, i) => Math.min(longest, limit(rate, i)), Infinity),
  );
  if (box.trace) (box.log ?? console.log)(`bmstep: ${step}`);
  return step;
}
