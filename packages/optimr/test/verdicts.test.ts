import { describe, expect, test } from 'vitest';
import { isAtMinimum, memberOf } from '../../../tooling/conformance/families.mjs';
import { loadProblems } from '../../../tooling/problems/index.mjs';
import { hobbs, rosenbrock } from '../../../tooling/problems/objectives.mjs';
import { prepare } from '../../../tooling/reliability/judge.mjs';
import { multistart, opm, optimr } from '../src/index.js';

const SEEDS = [1, 2, 3];
const solve = ({ start, fn, gr }) => optimr(start, fn, { gr });

describe('the automatic method', () => {
  test.each([
    ['edge', 2],
    ['edge', 4],
    ['roundEdge', 2],
    ['curvedKink', 4],
    ['heavyWeight', 60],
    ['heavyWeight', 140],
    ['hiddenSaddle', 400],
    ['bealeValley', 2],
    ['flatBottom', 4],
    ['distantLine', 2],
    ['rigidCluster', 8],
  ])('converges at the minimum of %s, n = %i', (family, n) => {
    for (const member of SEEDS.map((seed) => memberOf(family, seed, n))) {
      const result = solve(member);
      expect([result.status, isAtMinimum(member, result)]).toEqual(['converged', true]);
    }
  });

  test.each([
    ['tiltedChain', 10],
    ['tiltedChain', 101],
    ['groupOfZeros', 120],
    ['separatedLogits', 2],
    ['overflowingSlope', 2],
  ])('does not converge on %s, n = %i, which has no minimum', (family, n) => {
    expect(['stalled', 'unbounded']).toContain(solve(memberOf(family, n, n)).status);
  });

  test('leaves a start on a faint saddle among many parameters', () => {
    // A strut under a little more than Euler's load, which is straight at the start.
    const n = 150;
    const load = 3 * (Math.PI / (n + 1)) ** 2;
    const gr = (x) => x.map((v, i) => 2 * ((2 - load) * v - (x[i - 1] ?? 0) - (x[i + 1] ?? 0)) + 4 * v ** 3);
    const fn = (x) => x.reduce((sum, v, i) => sum + (2 - load) * v * v - 2 * v * (x[i - 1] ?? 0) + v ** 4, 0);
    const { status, value } = optimr(Array(n).fill(0), fn, { gr });
    expect([status, value < -1e-5]).toEqual(['converged', true]);
  });

  test('does not converge at an inflection of one parameter among many', () => {
    const fn = (x) => x.reduce((sum, v, i) => sum + (i ? i * (v - 0.3) ** 2 : v ** 3), 0);
    const gr = (x) => x.map((v, i) => (i ? 2 * i * (v - 0.3) : 3 * v * v));
    expect(optimr(Array(150).fill(1), fn, { gr }).status).toBe('unbounded');
  });

  test('names the parameter that runs away', () => {
    expect(solve(memberOf('groupOfZeros', 1, 3)).message).toMatch(/Running away: par\[0\]\./);
  });

  test('stops soon after it has verified a minimum with a symmetry', () => {
    const { stages, counts, warnings } = solve(memberOf('rigidCluster', 1, 20));
    expect(warnings.map(({ code }) => code)).toEqual(['redundant-parameter']);
    expect(counts.fn).toBeLessThan(2 * stages[0].calls + 800);
  });

  test('does not follow up a search that stands above a verified minimum', () => {
    const { stages } = optimr([1, 1, 1], hobbs.fn);
    const after = stages.slice(stages.findIndex(({ verdict }) => verdict === 'minimum') + 1);
    expect(after.length).toBeGreaterThan(0);
    expect(after.filter(({ why }) => /failed the check/.test(why))).toEqual([]);
  });
});

test('the margin for slow methods does not pass a valley to infinity', () => {
  const bard = loadProblems({ sets: ['mgh'] }).find(({ name }) => name === 'mgh/bard/x10');
  expect(optimr(bard.x0, prepare(bard).fn, { method: 'pracmanm' }).reason).toBe('plateau');
});

test.each(['BFGS', 'CG', 'Nelder-Mead'])('%s converges on reaching abstol, and stops there', (method) => {
  const result = optimr([-1.2, 1], rosenbrock.fn, { method, control: { abstol: 0.01 } });
  expect(result).toMatchObject({ status: 'converged', reason: 'target' });
  expect(result.value).toBeLessThanOrEqual(0.01);
  expect(result.value).toBeGreaterThan(1e-6);
});

describe('limits bind', () => {
  test('a table makes no tests after maxfeval', () => {
    let calls = 0;
    const counted = (x) => ++calls * 0 + rosenbrock.fn(x);
    const [row] = opm([-1.2, 1], counted, {
      method: ['nvm'],
      control: { maxfeval: 10, starttests: false },
    }).rows;
    expect([calls, row.kkt1]).toEqual([10, null]);
  });

  test('after the signal, no further start is evaluated', () => {
    const stop = new AbortController();
    let calls = 0;
    const fn = (x) => {
      if (++calls === 5) stop.abort();
      return rosenbrock.fn(x);
    };
    const { rows } = multistart({ like: [0, 0], count: 20 }, fn, {
      lower: -2,
      upper: 2,
      signal: stop.signal,
    });
    expect([calls, ...new Set(rows.map(({ status }) => status))]).toEqual([5, 'stopped']);
  });
});
