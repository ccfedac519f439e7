// What a solver accepts as arguments, and how it refuses the rest.
import { expect, test } from 'vitest';
import {
  bowl,
  expectClose,
  expectRefusal,
  expectSolved,
  expectStatus,
  type Subject,
  spy,
  timeless,
} from './support.js';

const withHole = Object.assign(Array(3), { 0: 1, 2: 1 });

// [what is wrong, par, options, what the message must name]
const INVALID = [
  ['a string in par', [1, '2'], {}, /par\[1\]/],
  ['a hole in par', withHole, {}, /par\[1\]/],
  ['NaN in par', [Number.NaN, 1], {}, /par\[0\]/],
  ['Infinity in par', [1, Infinity], {}, /par\[1\]/],
  ['a string in a named par', { a: 1, sd: [1, '2'] }, {}, /sd\[1\]/],
  ['an empty par', [], {}, /par/],
  ['no par', undefined, {}, /par/],
  ['a gradient in the place of the options', [1, 1], bowl.gr, /\{ ?gr/],
  ['a gradient that is a number', [1, 1], { gr: 3 }, /gr/],
  ['a Hessian that is a matrix', [1, 1], { gr: bowl.gr, hess: bowl.hess() }, /hess/],
  ['a misspelt option', [1, 1], { lowr: 0 }, /lower/],
  ['a misspelt control', [1, 1], { control: { maxfevals: 10 } }, /maxfeval\b/],
  ['a control that is a string', [1, 1], { control: { maximize: 'no' } }, /maximize/],
  ['a parscale of the wrong length', [1, 1], { control: { parscale: [1, 1, 1] } }, /parscale/],
  ['bounds of the wrong length', [1, 1], { lower: [0, 0, 0] }, /lower/],
  ['crossed bounds', [1, 1], { lower: [0, 2], upper: [5, 1] }, /lower/],
  ['a bound that is NaN', [1, 1], { upper: [Number.NaN, 5] }, /upper/],
  ['a bound that is a string', [1, 1], { lower: ['0', 0] }, /lower/],
  ['a misspelt name in the bounds', { mean: 1, sd: 1 }, { lower: { sdd: 0 } }, /sdd/],
  ['a misspelt name in fixed', { mean: 1, sd: 1 }, { fixed: ['men'] }, /men/],
  ['an index past the end in fixed', [1, 1], { fixed: [2] }, /fixed/],
  ['a mask of the wrong length', [1, 1], { bdmsk: [1, 0, 1] }, /bdmsk/],
] as const;

export function argumentTests({ solve, name, maxSize }: Subject): void {
  test.each(INVALID)('refuses %s before calling fn', (_, par, options, message) => {
    const fn = spy(() => 0);
    expectRefusal(() => solve(par, fn, options), message);
    expect(fn.points).toEqual([]);
  });

  test('refuses an objective that is not a function', () => expectRefusal(() => solve([1], 'x^2'), /fn/));

  if (Number.isFinite(maxSize)) {
    test('refuses a problem past its largest size at once, and names a method that fits', () => {
      const fn = spy(() => 0);
      const others = ['L-BFGS-B', 'lbfgs', 'ncg', 'Rtnmin', 'spg', 'newuoa', 'bobyqa', 'subplex', 'hjn'];
      const aFit = new RegExp(others.filter((other) => other !== name).join('|'));
      expectRefusal(() => solve(new Float64Array(maxSize + 1), fn), aFit);
      expect(fn.points).toEqual([]);
    });
  }

  test.each([Array, Float64Array])('gives callbacks and the result the kind of par: %o', (Kind) => {
    const kinds = new Set();
    const noting = (callback) => (x) => {
      kinds.add(x.constructor);
      return callback(x);
    };
    const options = {
      gr: noting(bowl.gr),
      hess: noting(bowl.hess),
      onIteration: ({ par }) => kinds.add(par.constructor),
    };
    const result = solve(Kind.from(bowl.start), noting(bowl.fn), options);
    expectSolved(result, bowl.par);
    expect([...kinds.add(result.par.constructor)]).toEqual([Kind]);
    expect(result.gradient).toBeInstanceOf(Kind);
  });

  test('takes a record of numbers and arrays, and a gradient with its keys in another order', () => {
    const fn = ({ level, pair }) => (level - 2) ** 2 + bowl.fn(pair);
    const gr = ({ level, pair }) => ({ pair: bowl.gr(pair), level: 2 * (level - 2) });
    const result = solve({ level: 1, pair: [...bowl.start] }, fn, { gr });
    expectStatus(result, 'converged');
    expectClose([result.par.level, result.par.pair], [2, bowl.par]);
    expect(result.names).toEqual(['level', 'pair[0]', 'pair[1]']);
    expect(result.gradient).toEqual(gr(result.par));
  });

  test.each([Float32Array, Int32Array])('solves from a start of type %o in double precision', (Kind) => {
    const fn = ([x, y]) => (x - Math.PI) ** 2 + (y - Math.E) ** 2;
    expect(Array.from(solve(Kind.of(1, 2), fn).par)).toEqual(solve([1, 2], fn).par);
  });

  test('reads null bounds, as JSON writes infinite ones, as no bounds', () => {
    const result = solve(bowl.start, bowl.fn, { lower: null, upper: [null, null] });
    expect(timeless(result)).toEqual(timeless(solve(bowl.start, bowl.fn)));
  });

  test('never changes its arguments', () => {
    const make = () => ({
      par: Float64Array.from(bowl.start),
      options: {
        lower: [-Infinity, 2],
        upper: [Infinity, 2],
        bdmsk: [1, 1],
        borrow: true,
        control: { parscale: [2, 3] },
      },
    });
    const given = make();
    expect(solve(given.par, bowl.fn, given.options).par).not.toBe(given.par);
    expect(given).toEqual(make());
  });
}
