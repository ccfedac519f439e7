// Hooke and Jeeves's search with the axes in their own order, as in Nash's hjn.
import { fraction, type Method, nonNegative, numeric } from '@optx/core/toolkit';
import { PATIENCE, patternSearch } from './pattern-search.js';

/** The controls of {@link hjn}. */
export interface HjnControl {
  /** The first step of every parameter. Default: 0.3 of each one's size. */
  stepsize: number | undefined;
  /** The factor on the steps when nothing helps. Default 0.2. */
  stepredn: number;
  /** Stop when nothing helps and no step is longer than this. Default 0: go on until the value has settled. */
  eps: number;
}

export const hjnMethod: Method<HjnControl> = {
  name: 'hjn',
  family: 'direct search',
  uses: 'values',
  bounds: true,
  patience: PATIENCE,
  controls: {
    stepsize: /* @__PURE__ */ numeric(
      undefined,
      'a finite number above 0',
      (step) => step > 0 && step < Infinity,
    ),
    stepredn: /* @__PURE__ */ fraction(0.2),
    eps: /* @__PURE__ */ nonNegative(0),
  },
  solve: (context, x, value, { stepsize, stepredn, eps }) =>
    patternSearch(context, x, value, { firstStep: stepsize, reduction: stepredn, leastStep: eps }),
};
