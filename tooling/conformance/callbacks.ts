// The contract between a solver and the user's callbacks.
import { expect, test } from 'vitest';
import { bowl, expectRefusal, expectSolved, OFFERS, type Subject, spy, spyOn, timeless } from './support.js';

const WRONG_RETURNS = [
  ['nothing', () => {}, /undefined|nothing/],
  ['a string', () => '1', /string|["']1["']/],
  ['an array', () => [1], /array/i],
  ['a Promise', async () => 1, /Async/],
] as const;

export function callbackTests({ solve }: Subject): void {
  const plain = (options?) => timeless(solve(bowl.start, bowl.fn, options));

  test.each(WRONG_RETURNS)('says so when fn returns %s', (_, fn, message) => {
    expectRefusal(() => solve([1, 1], fn), message);
  });

  test('says so when gr is one short, or hess has the wrong shape', () => {
    // Asking for the Hessian makes even a direct search call them.
    expectRefusal(() => solve([1, 1], bowl.fn, { gr: () => [1], hessian: true }), /gr/);
    expectRefusal(() => solve([1, 1], bowl.fn, { gr: bowl.gr, hess: () => [[1, 0]], hessian: true }), /hess/);
  });

  test("passes the user's exception through unchanged, and solves as before afterwards", () => {
    const before = plain();
    const failure = new RangeError('from the objective');
    const fn = spy((x) => {
      if (fn.points.length === 4) throw failure;
      return bowl.fn(x);
    });
    expect(() => solve(bowl.start, fn)).toThrow(expect.toSatisfy((error) => error === failure));
    expect(plain()).toEqual(before);
  });

  test.each([Number.NaN, Infinity])('reports a bad start where fn is %d', (value) => {
    const result = solve([1, 1], () => value);
    expect(result).toMatchObject({ status: 'bad-start', convergence: 2, converged: false, par: [1, 1] });
    expect(result.message).toContain(String(value));
  });

  test.each(OFFERS)('counts every real call, given %s', (_, offer) => {
    const calls = spyOn(bowl);
    const result = solve(bowl.start, calls.fn, { ...offer(calls), hessian: true });
    expectSolved(result, bowl.par);
    const { fn, gr, hess, differences } = result.counts;
    expect([fn, gr, hess]).toEqual([calls.fn, calls.gr, calls.hess].map(({ points }) => points.length));
    expect(differences).toBeLessThan(fn);
    if (!offer(bowl).gr) expect(differences).toBeGreaterThan(0);
  });

  test('takes a gradient that fills its second argument', () => {
    const gr = (x, out) => {
      [out[0], out[1]] = bowl.gr(x);
    };
    expect(plain({ gr })).toEqual(plain({ gr: bowl.gr }));
  });

  test('takes an objective that fills the gradient, with gr: true', () => {
    const fn = spy((x, out) => {
      [out[0], out[1]] = bowl.gr(x);
      return bowl.fn(x);
    });
    const result = solve(bowl.start, fn, { gr: true });
    expectSolved(result, bowl.par);
    expect(result.counts.fn).toBe(fn.points.length);
  });

  test.each([Array, Float64Array])(
    'lets callbacks keep and overwrite their %o, and reuse their answer',
    (Kind) => {
      const kept = [];
      const answer = [0, 0];
      const careless = (callback) => (x) => {
        const value = callback(x);
        kept.push(x.fill(99));
        return value;
      };
      const gr = careless((x) => Object.assign(answer, bowl.gr(x)));
      const onIteration = ({ par }) => par.fill(99);
      const result = solve(Kind.from(bowl.start), careless(bowl.fn), {
        gr,
        hess: careless(bowl.hess),
        onIteration,
      });
      const tidy = solve(Kind.from(bowl.start), bowl.fn, { gr: bowl.gr, hess: bowl.hess });
      expect(timeless(result)).toEqual(timeless(tidy));
      expect(new Set(kept).size).toBe(kept.length);
      expect(kept.every((x) => x[0] === 99 && x[1] === 99)).toBe(true);
    },
  );

  test('lends its arrays under borrow, with the same result', () => {
    const lent = new Set();
    const fn = (x) => {
      lent.add(x);
      return bowl.fn(x);
    };
    const result = solve(bowl.start, fn, { borrow: true });
    expect(timeless(result)).toEqual(plain());
    expect(lent.size).toBe(1);
    expect(lent.has(result.par)).toBe(false);
  });

  test('solves inside its own objective', () => {
    const inner = [];
    const fn = (x) => {
      if (inner.length < 6) inner.push(solve([0, 0], ([a, b]) => (a - 1) ** 2 + (b - 2) ** 2));
      return bowl.fn(x);
    };
    expect(timeless(solve(bowl.start, fn))).toEqual(plain());
    for (const result of inner) expectSolved(result, [1, 2]);
  });
}
