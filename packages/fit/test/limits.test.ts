import { describe, expect, test, vi } from 'vitest';
import { countdown } from '../../../tooling/conformance/countdown.js';
import { curveFit, mle } from '../src/index.js';
import { invertByCholesky } from '../src/inverse.js';
import { codesOf } from './support.js';

const N = 40;
const list = (length, entry) => Array.from({ length }, (_, i) => entry(i));
const x = list(3 * N, (i) => i);
const y = x.map(Math.sin);
const start = list(N, () => 1);
// The columns overlap, so that no matrix is diagonal to begin with.
const chain = (i, p) => p[i % N] + 0.4 * p[(i + 1) % N];
const redundant = (i, p) => chain(i, [...p.slice(0, -1), p[0]]);
const curve = (model, options) => (watch, signal) =>
  curveFit(start, watch(model), { x, y, search: false, signal, ...options });
const terms = (p) => x.map((i) => -((chain(i, p) - y[i]) ** 2));

describe.each([
  ["by Cholesky's factor", curve(chain)],
  ['on principal axes', curve(redundant)],
  ['under a loss', curve(chain, { loss: 'soft-l1' })],
  ['under a constraint', curve(chain, { linear: { A: [start], lower: 1, upper: 1 } })],
  ['of a likelihood', (watch, signal) => mle(start, watch(terms), { signal, covariance: 'sandwich' })],
])('the covariance %s', (_, fit) => {
  const counted = countdown();
  let readsAtLastCall = 0;
  const watch =
    (fn) =>
    (...args) => {
      readsAtLastCall = counted.reads;
      return fn(...args);
    };
  const whole = fit(watch, counted.signal);

  test('reads the signal for each of its rows, though it makes no more calls', () => {
    expect(whole.standardErrors.filter((error) => error > 0).length).toBeGreaterThanOrEqual(N - 1);
    expect(counted.reads - readsAtLastCall).toBeGreaterThan(2 * N);
  });

  test.each([0.3, 0.6, 0.95])(
    'stops at once and gives no errors when interrupted at %d of the way',
    (part) => {
      const allowed = Math.floor(readsAtLastCall + part * (counted.reads - readsAtLastCall));
      const cut = countdown(allowed);
      const result = fit((fn) => fn, cut.signal);
      expect(result).toMatchObject({ converged: true, par: whole.par, standardErrors: start.map(() => NaN) });
      expect(codesOf(result)).toContain('interrupted');
      expect(cut.reads - allowed).toBeLessThan(3);
    },
  );
});

test('a fit that is interrupted anywhere has the right errors or none', () => {
  const fit = (signal) =>
    curveFit([1, 1, 1], (t, [a, b, c]) => a + b * t + c * t * t, {
      x: [0, 1, 2, 3, 4, 5],
      y: [1, 3, 2, 5, 4, 8],
      ineq: ([a, b]) => 1 - a * a - b * b,
      search: false,
      signal,
    });
  const counted = countdown();
  const whole = fit(counted.signal);
  for (let allowed = counted.reads; allowed > 0; allowed -= Math.ceil((counted.reads - allowed + 1) / 20)) {
    const result = fit(countdown(allowed).signal);
    if (allowed === counted.reads) expect(result.standardErrors).toEqual(whole.standardErrors);
    else {
      expect(result.standardErrors).toEqual([NaN, NaN, NaN]);
      expect(codesOf(result)).toContain(result.converged ? 'interrupted' : 'not-converged');
    }
  }
});

test("Cholesky's inverse polls for each block of rows, and for each column of the factor's inverse", () => {
  const [n, blocks] = [64, 10];
  const columns = list(n, (j) => new Float64Array(192 * blocks).map((_, i) => +(i % n === j)));
  const poll = vi.fn(() => false);
  const { covariance } = invertByCholesky(columns, undefined, Array(n).fill(1), Array(n).fill(0), poll);
  expect(covariance(0, 0)).toBeCloseTo(n / (192 * blocks), 14);
  // The factorisation polls between its four stretches of columns, and the last product has one block.
  expect(poll.mock.calls.length).toBeGreaterThanOrEqual(blocks + 3 + n + 1);
});

test.each([0.1, 0.3, 0.5])(
  'a search for a start that is interrupted at %d of the way ends at once',
  (part) => {
    const waves = (t, [a, b, c]) => Math.sin(a * t + b) + Math.sin(c * t);
    const data = { x: x.slice(0, 20), y: list(20, (i) => Math.sin(i * i)), search: true };
    const counted = countdown();
    curveFit([1, 1, 2], waves, { ...data, signal: counted.signal });
    const allowed = Math.floor(part * counted.reads);
    const cut = countdown(allowed);
    curveFit([1, 1, 2], waves, { ...data, signal: cut.signal });
    expect(cut.reads - allowed).toBeLessThan(10);
  },
);

describe('many correlated errors', () => {
  const rows = list(400, (i) => i);
  const sigma = rows.map((i) => rows.map((j) => 0.5 ** Math.abs(i - j)));
  const data = { x: rows, y: rows.map(Math.sin), sigma };

  test.each([100, 410])('are not factored beyond read %i of the signal, and the fit says why', (allowed) => {
    const result = curveFit([1], (_, [a]) => a, { ...data, signal: countdown(allowed).signal });
    expect(result).toMatchObject({ status: 'stopped', reason: 'aborted', converged: false, value: NaN });
  });

  test('count against maxSeconds', () => {
    let now = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now++);
    const result = curveFit([1], (_, [a]) => a, { ...data, control: { maxSeconds: 0.1 } });
    clock.mockRestore();
    expect(result).toMatchObject({ status: 'limit', reason: 'maxSeconds', par: [1], value: NaN });
  });

  test('let a signal that fires within the Jacobian stop the run', () => {
    const controller = new AbortController();
    const jacobian = () => {
      controller.abort();
      return [1];
    };
    const result = curveFit([1], (_, [a]) => a, { ...data, jacobian, signal: controller.signal });
    expect(result).toMatchObject({ status: 'stopped', par: [1] });
    expect(codesOf(result)).toEqual(['not-converged']);
  });
});
