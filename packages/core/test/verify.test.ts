import { describe, expect, test } from 'vitest';
import { isAtMinimum, memberOf } from '../../../tooling/conformance/families.mjs';
import { defineMethod, verify } from '../src/toolkit.js';

/** The verifier's report on `point`, in a solve that began at `start`, and the result. */
function reportAt(point, fn, { start = point, ...options } = {}) {
  let report = {};
  const judge = defineMethod({
    name: 'judge',
    family: 'gradient',
    uses: 'gradient',
    bounds: true,
    controls: {},
    *strategy({ context }) {
      yield context.value(Float64Array.from(point));
      report = yield* verify(context, 0);
      return { status: 'stopped', reason: 'judged' };
    },
  });
  const result = judge(start, fn, options);
  return { ...report, ...result };
}

const list = (n, make) => Array.from({ length: n }, (_, i) => make(i));
const sum = (x, term) => x.reduce((total, element, i) => total + term(element, i), 0);
const cutBowl = ([x, y]) => (x - 3 * y < 1 ? NaN : x * x + y * y);
const ridge = ([x, y]) => 5 * Math.abs(y - x * x) + Math.abs(1 - x);
const beale = ([x, y]) => sum([1.5, 2.25, 2.625], (c, k) => (c - x + x * y ** (k + 1)) ** 2);

describe('the verdict', () => {
  test('is a plateau where each of two runaways hides the return of the other', () => {
    const fn = ([a, b, c]) => 1 + (a - 1) ** 2 + 1 / (1 + b * b + c * c);
    expect(reportAt([1, 1e12, 1e15], fn, { start: [3, 1, 1] }).verdict).toBe('plateau');
  });

  test.each([
    ['minimum', 'a bowl', [1, 2], ([x, y]) => 1 + (x - 1) ** 2 + (y - 2) ** 2, [0, 0]],
    [
      'lower',
      'a point just beside a kink',
      [1 + 1e-5, 2],
      ([x, y]) => 1 + Math.abs(x - 1) + (y - 2) ** 2,
      [0, 0],
    ],
    ['lower', 'a saddle', [0, 0], ([x, y]) => x * y + x ** 4 + y ** 4, [1, 1]],
    ['lower', 'an inflection', [0, 2], ([x, y]) => 1 + x ** 3 + x ** 4 + (y - 2) ** 2, [1, 0]],
    ['lower', 'a curved kink', [-1.5, 2.25], ridge, [-1.2, 2.5]],
    ['minimum', 'the end of that kink', [1, 1], ridge, [-1.2, 2.5]],
    ['redundant', 'a sum of two parameters', [1, 2], ([x, y]) => 1 + (x + y - 3) ** 2, [0, 0]],
    ['redundant', 'the same, far out', [5e5, 5e5], ([x, y]) => 1 + ((x + y) / 1e6 - 1) ** 2, [1, 1]],
    ['redundant', 'a flat bottom', [-1, 2], ([x, y]) => Math.max(0, x) ** 2 + (y - 2) ** 2, [1, 0]],
    ['plateau', 'a decayed tail', [-50, 2], ([x, y]) => 1 + Math.exp(x) + (y - 2) ** 2, [1, 0]],
  ])('is %s at %s', (verdict, _, point, fn, start) => {
    expect(reportAt(point, fn, { start }).verdict).toBe(verdict);
  });

  test.each([1e3, 1e5, 1e7, 1e9])('does not pass the valley of Beale at x = -%d', (distance) => {
    const { verdict } = reportAt([-distance, 1 + 0.991 / distance], beale, { start: [-3, 2] });
    expect(['lower', 'plateau', 'unclear']).toContain(verdict);
  });

  test.each([-12, -30, -70])('does not take a sharply bent, faint fall for a redundancy, at b = %d', (b) => {
    // Meyer's curve, where it is a spike through the first reading. A larger a would fit the others a little better.
    const readings = [34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744];
    const fn = ([a, b, c]) => sum(readings, (y, i) => (a * Math.exp(b / (50 + 5 * i + c)) - y) ** 2);
    const points = [2e-6, 5e-6, 2e-5].map((a) => [a, b, b / Math.log(readings[0] / a) - 50]);
    for (const point of points)
      expect(['lower', 'unclear']).toContain(reportAt(point, fn, { start: [0.16, 1e5, 1e3] }).verdict);
  });

  test.each([1e-18, 1e-27])('does not take the slope of a factor of %d for noise', (tiny) => {
    const fn = ([a, b, c]) => 1 + (a / tiny - 1) ** 2 + (b - 2) ** 2 + (c - 3) ** 2;
    expect(reportAt([tiny, 2, 2.5], fn, { start: [1, 1, 1] }).verdict).toBe('lower');
  });

  test('passes the crossing of two level lines', () => {
    const { verdict } = reportAt([0, 0], ([x, y]) => (x * y) ** 2, {
      start: [1, 2],
      gr: ([x, y]) => [2 * x * y * y, 2 * x * x * y],
    });
    expect(['redundant', 'shallow']).toContain(verdict);
  });

  test('names a parameter that runs away', () => {
    expect(
      reportAt([2, -50], ([x, y]) => 1 + Math.exp(y) + (x - 2) ** 2, { start: [0, 1] }).runaways,
    ).toEqual([1]);
  });

  test('follows an edge to the point of it that is nearest to the centre of the bowl', () => {
    const { verdict, isAtEdge, par } = reportAt([0.25, -0.25], cutBowl, { start: [3, -1] });
    expect({ verdict, isAtEdge }).toEqual({ verdict: 'minimum', isAtEdge: true });
    expect(par).toEqual([expect.closeTo(0.1, 5), expect.closeTo(-0.3, 5)]);
  });
});

describe.each([20, 100, 101, 1000])('with %i parameters and a gradient', (n) => {
  const weight = (i) => 1 + (i % 7);
  const problemWith = (first, slope) => ({
    fn: (x) => 1 + sum(x, (z, i) => (i ? weight(i) * (z - 1) ** 2 : first(z))),
    gr: (x) => x.map((z, i) => (i ? 2 * weight(i) * (z - 1) : slope(z))),
  });
  const reportOn = ({ fn, gr }, first) =>
    reportAt([first, ...list(n - 1, () => 1)], fn, { gr, start: list(n, () => 2) });

  test('a well-conditioned minimum passes in a number of calls that does not grow with n', () => {
    const { verdict, counts } = reportOn(
      problemWith(
        (z) => z * z,
        (z) => 2 * z,
      ),
      0,
    );
    expect(verdict).toBe('minimum');
    expect(counts.fn + counts.gr).toBeLessThan(25);
  });

  test('one direction that curves down fails', () => {
    expect(
      reportOn(
        problemWith(
          (z) => z ** 4 - z * z,
          (z) => 4 * z ** 3 - 2 * z,
        ),
        0,
      ).verdict,
    ).toBe('lower');
  });

  test('one decayed tail fails', () => {
    expect(reportOn(problemWith(Math.exp, Math.exp), -50).verdict).toBe('plateau');
  });

  test('a heavy weight does not hide a gentle fall', () => {
    const member = memberOf('heavyWeight', n, n);
    const { verdict, ...result } = reportAt(member.floor, member.fn, { gr: member.gr, start: member.start });
    expect(verdict === 'lower' || isAtMinimum(member, result)).toBe(true);
  });
});
