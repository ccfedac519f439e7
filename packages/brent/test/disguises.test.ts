import { describe, expect, test } from 'vitest';
import { DISGUISES, disguised } from '../../../tooling/conformance/disguised.js';
import { expectAnswer } from '../../../tooling/conformance/disguises.js';
import { minimizeScalar } from '../src/index.js';

describe.each([
  ['a start', (start) => ({ start })],
  ['a start and a distant bound', (start, unit) => ({ start, upper: start + 1e6 * unit })],
  ['a start and parscale', (start, unit) => ({ start, control: { parscale: 7 * unit } })],
  ['an interval', (start, unit) => ({ lower: start - 10 * unit, upper: start + 20 * unit })],
  [
    'a start in a wide interval',
    (start, unit) => ({ start, lower: start - 1e6 * unit, upper: start + 2e6 * unit }),
  ],
])('from %s', (_, optionsFor) => {
  test.each(DISGUISES)('finds the minimum under %s', (disguise) => {
    for (let seed = 0; seed < 6; seed++) {
      const problem = disguised(disguise, seed, 1);
      const result = minimizeScalar((x) => problem.fn([x]), optionsFor(problem.start[0], problem.units[0]));
      expectAnswer(problem, result, [result.par]);
    }
  });
});

test.each([{}, { upper: 1e6 }, { control: { parscale: 7 } }])(
  'finds no minimum on a tail, given %j',
  (idle) => {
    for (const fn of [(x) => 1 + Math.exp(x), (x) => 3 + Math.atan(x)])
      expect(minimizeScalar(fn, { start: -1, ...idle }).status).toBe('stalled');
  },
);
