// Each of these is misjudged without the rule of the check that it names.
import { expect, test } from 'vitest';
import { isAtMinimum, memberOf } from '../../../tooling/conformance/families.mjs';
import { loadProblems } from '../../../tooling/problems/index.mjs';
import { disguise } from '../../../tooling/reliability/disguise.mjs';
import { prepare } from '../../../tooling/reliability/judge.mjs';
import { optimr } from '../src/index.js';

function solve(name, method, hasGradient) {
  const problem = loadProblems({ sets: [name.split('/')[0]] }).find((each) => each.name === name);
  const { fn, gr, lower, upper } = prepare(problem);
  return optimr(problem.x0, fn, { method, lower, upper, ...(hasGradient && { gr }) });
}

test('a Hessian that the values contradict passes nothing', () => {
  const { converged, value } = solve('bounded/corner-hobbs', 'nvm', false);
  expect(converged && value > 2.6).toBe(false);
});

// The first parameter of the Gulf problem shrinks to 1e-28 in a valley at 0.33. The minimum is 0.
test('a parameter that has all but vanished is judged at its own magnitude, with an eye to cancellation', () => {
  const { converged, value } = solve('mgh/gulf/x100', 'nvm', true);
  expect(converged && value > 1e-9).toBe(false);
});

test('a step across such a parameter does not blame its gradient', () => {
  expect(solve('mgh/gulf/x100', 'auto', true)).toMatchObject({
    status: 'converged',
    value: expect.closeTo(0, 9),
  });
});

test.each([
  ['Nelder-Mead', 77],
  ['nvm', 231],
])('noise that only a long line shows is measured there: %s', (method, seed) => {
  const member = memberOf('bealeValley', seed);
  const result = optimr(member.start, member.fn, { method, gr: member.gr, control: { maxfeval: 20_000 } });
  expect(result.converged && !isAtMinimum(member, result)).toBe(false);
});

test.each([false, true])(
  'a valley that rounding has blurred is not passed, with a gradient: %s',
  (hasGradient) => {
    // With the origin moved, Meyer's first parameter has few digits left in its valley. The minimum is 87.9459.
    const meyer = loadProblems({ sets: ['mgh'] }).find(({ name }) => name === 'mgh/meyer/x100');
    const { x0, wrap } = disguise(meyer, 'shifted');
    const { fn, gr } = wrap(prepare(meyer));
    const { converged, value } = optimr(x0, fn, hasGradient ? { gr } : {});
    expect(converged && value > 88).toBe(false);
  },
);

test.each(['auto', 'nvm', 'nlminb', 'L-BFGS-B'])(
  'a factor that starts 1e20 times too large hides no fall from %s',
  (method) => {
    for (const tiny of [1e-19, 6e-24, 1e-30]) {
      for (const start of [1, 0.01]) {
        const bowl = ([a, b, c]) => 1 + (a / tiny - 1) ** 2 + (b - 2) ** 2 + (c - 3) ** 2;
        const { converged, value } = optimr([start, 1, 1], bowl, { method });
        if (converged || method === 'auto') expect(value).toBeCloseTo(1, 6);
      }
    }
  },
);
