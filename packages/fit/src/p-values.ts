// Tests of single parameters.
import type { PerParameter } from '@optx/core';
import { pack, unpack, zeros } from '@optx/core/toolkit';
import { readOptions } from './options.js';
import { parametersOf } from './parameters.js';
import { readFit } from './source.js';
import type { FitOf } from './types.js';
import { waldP } from './wald.js';

/** Wald's two-sided p-value of each parameter, in the shape of `par`. `against` has the values to test; the default is 0. */
export function pValues<P>(fit: FitOf<P>, options?: { against?: PerParameter<NoInfer<P>> }): P {
  const read = readFit(fit);
  const { layout, point } = parametersOf(read);
  const { against } = readOptions(options, ['against']);
  const tested = unpack(layout, against, zeros(layout.size), 'invalid-argument', 'against', true);
  return pack(
    layout,
    point.map((estimate, j) => waldP(read, j, estimate - tested[j])),
  ) as P;
}
