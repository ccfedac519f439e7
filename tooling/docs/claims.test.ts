import { expect, test } from 'vitest';
import { contradictions, falseClaim, withMarks } from './claims.js';

test.each([
  ['about 29, and 0', '11.94 1e-17', '29'],
  ['about 12, and 0', '11.94 1e-17', undefined],
  ['12', '11.94', '12'],
  ['3.14159…', '3.141592653', undefined],
  ['close to [3, -1]', '[ -1.0001, 3 ]', '-1'],
  ['close to 2e-6', '0.000004', '2e-6'],
  ['converged, at 1', 'stalled 1', 'converged'],
  ["{ kind: 'adam' }", "{ kind: 'sgd' }", "'adam'"],
])('the comment %j on the output %j is wrong in %j', (comment, printed, claim) => {
  expect(falseClaim(comment, printed)).toBe(claim);
});

test('each comment is held to the output of its own line', () => {
  const { code, comments } = withMarks('console.log(1);\nconsole.log(2); // 1\nconsole.log(\n  3,\n); // 3');
  let output = '';
  new Function('console', code)({ log: (...args) => (output += `${args.join(' ')}\n`) });
  expect(contradictions(comments, output)).toEqual(['"1" says 1, but the example prints: 2 ']);
});
