// Tests the tests: a solver that takes no step must fail every case that claims to measure a method by itself.
import { defineMethod, SMALL_GRADIENT } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import { accuracyCases } from './accuracy.js';
import { optimumCases } from './examples.js';
import { subjectOf } from './support.js';

const idle = subjectOf(
  defineMethod({
    name: 'idle',
    family: 'gradient',
    uses: 'gradient',
    bounds: true,
    controls: {},
    *solve(context) {
      yield context.iteration();
      return SMALL_GRADIENT;
    },
  }),
  false,
);

// fast-check wraps the failure of a property. Any other error than a miss would mean that the case itself is broken.
const isMiss = (error) => /is not within/.test((error.cause ?? error).message);

test.each([...accuracyCases(idle, false), ...optimumCases(idle, false)])(
  'an idle solver fails "%s"',
  (_, run) => {
    expect(run).toThrow(expect.toSatisfy(isMiss));
  },
);
