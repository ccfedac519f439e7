import { defineMethod, STANDARD_COEFFICIENTS } from '@optx/core/toolkit';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { optimum } from '../../../tooling/problems/objectives.mjs';
import { search, valuesAgree } from '../src/engine.js';
import { simplexAround } from '../src/first-simplex.js';
import { anms, nelderMead, nlnm, nmkb, pracmanm, subplex } from '../src/index.js';
import { orientedOffsets, STAGNATED, stagnationTest } from '../src/kelley.js';
import { nmkbMethod } from '../src/nmkb.js';
import { edgesOf, simplexGradient, thickness } from '../src/shape.js';
import { partition } from '../src/subplex.js';

const SOLVERS = Object.entries({ nelderMead, anms, pracmanm, nmkb, nlnm, subplex });
const rosenbrock = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
const unchecked = (control = {}) => ({ control: { check: 'none', ...control } });
const near = (values: number[], digits = 12) => values.map((value) => expect.closeTo(value, digits));

/** The points at which a solver calls `fn`, in order. */
function visits(solver, start, fn, options) {
  const points = [];
  const recorded = (x) => {
    points.push(x);
    return fn(x);
  };
  solver(start, recorded, options);
  return points;
}

/** An objective that returns these values in turn, to force a chosen move. */
const scripted = (values: number[]) => () => values.shift();

describe('the moves of the papers', () => {
  // From (10, 10) the first simplex adds (11, 10) and (10, 11). With values 1, 2, 3 the last is the
  // worst, and the centroid of the others is (10.5, 10).
  test.each([
    ['expands after a new best', [0, 0], {}, [11, 9, 11.5, 8]],
    ['contracts outside after a small gain', [2.5, 0], {}, [11, 9, 10.75, 9.5]],
    ['contracts inside after a loss', [4, 0], {}, [11, 9, 10.25, 10.5]],
    ['shrinks when that fails', [4, 4, 0, 0], {}, [11, 9, 10.25, 10.5, 10.5, 10, 10, 10.5]],
    ['follows alpha and gamma', [0, 0], { alpha: 2, gamma: 3 }, [11.5, 8, 13.5, 4]],
    ['follows beta', [4, 0], { beta: 0.2 }, [11, 9, 10.4, 10.2]],
  ])('Nelder-Mead %s', (_, values, control, expected) => {
    const options = unchecked({ maxfeval: 3 + values.length, ...control });
    const points = visits(nelderMead, [10, 10], scripted([1, 2, 3, ...values]), options);
    expect(points.slice(3).flat()).toEqual(near(expected));
  });

  test.each([
    ['anms', anms, {}, 1 + 2 / 4],
    ['pracmanm', pracmanm, {}, 1 + 2 / 4],
    ['pracmanm without adapt', pracmanm, { adapt: false }, 2],
  ])('%s expands by its coefficient at n = 4', (_, solver, control, expansion) => {
    const fn = scripted([1, 2, 3, 4, 5, 0, 0]);
    const xs = visits(solver, [1, 1, 1, 1], fn, unchecked({ maxfeval: 7, ...control })).map(([x]) => x);
    const centroid = (xs[0] + xs[1] + xs[2] + xs[3]) / 4;
    expect((xs[6] - centroid) / (xs[5] - centroid)).toBeCloseTo(expansion, 12);
  });

  test.each(Object.entries({ anms, nmkb }))('%s starts from a regular simplex', (_, solver) => {
    const points = visits(solver, [1, 1, 1], () => 1, unchecked({ maxfeval: 4 }));
    const edges = points.flatMap((p, k) =>
      points.slice(0, k).map((q) => Math.hypot(...p.map((v, i) => v - q[i]))),
    );
    expect(edges).toEqual(near(Array(6).fill(0.5)));
  });

  test("pracmanm ends with O'Neill's probes, a thousandth of step along each axis", () => {
    const bowl = ([x, y]) => 1 + (x - 3) ** 2 + (y + 1) ** 2;
    const probes = visits(pracmanm, [0, 0], bowl, unchecked({ step: 2 })).slice(-4);
    expect(probes.flat()).toEqual(near([3.002, -1, 3, -0.998, 2.998, -1, 3, -1.002], 4));
  });

  test("the simplex gradient of a plane is the plane's, and a flat simplex has no thickness", () => {
    const onPlane = (x) => ({ x: Float64Array.from(x), value: 2 * x[0] - 3 * x[1] + 7 });
    const simplex = [
      [1, 1],
      [4, 2],
      [0, 5],
    ].map(onPlane);
    expect([...simplexGradient(simplex)]).toEqual(near([2, -3]));
    expect(
      thickness(
        edgesOf(
          [
            [0, 0],
            [2, 0],
            [1, 1],
          ].map(onPlane),
        ),
      ),
    ).toBe(0.5);
    expect(
      thickness(
        edgesOf(
          [
            [0, 0],
            [2, 0],
            [1, 0],
          ].map(onPlane),
        ),
      ),
    ).toBe(0);
  });

  test("Kelley's test catches McKinnon's stagnation, and his restart escapes it", () => {
    // McKinnon (1998): from this simplex the plain method contracts for ever onto (0, 0).
    const fn = ([x, y]) => (x <= 0 ? 360 : 6) * x * x + y + y * y;
    const corners = [
      [0, 0],
      [(1 + Math.sqrt(33)) / 8, (1 - Math.sqrt(33)) / 8],
      [1, 1],
    ];
    const seen = {};
    function* solve(context) {
      const stalled = corners.map((x) => ({ x: Float64Array.from(x), value: fn(x) }));
      seen.outcome = yield* search(context, stalled, STANDARD_COEFFICIENTS, stagnationTest());
      seen.at = [...stalled[0].x];
      const fresh = yield* simplexAround(context, stalled[0], orientedOffsets(stalled));
      return yield* search(context, fresh, STANDARD_COEFFICIENTS, valuesAgree(context));
    }
    const { par } = defineMethod({ ...nmkbMethod, solve })([0, 0], fn, unchecked());
    expect(seen).toEqual({ outcome: STAGNATED, at: [0, 0] });
    expect(par).toEqual(near([0, -0.5], 5));
  });

  test('subplex cuts its groups where the moves drop', () => {
    expect(partition(Float64Array.of(0.1, -9, 0.2, 8, 0.3, 7, 0))[0]).toEqual([1, 3, 5]);
  });

  test('every parameter is in one group of two to five, in order of its move', () => {
    const moves = fc.float64Array({ min: -1e3, max: 1e3, noNaN: true, minLength: 2, maxLength: 30 });
    const property = fc.property(moves, (move) => {
      const groups = partition(move);
      expect(groups.every(({ length }) => length >= 2 && length <= 5)).toBe(true);
      expect(new Set(groups.flat()).size).toBe(move.length);
      expect(groups.flat().map((i) => Math.abs(move[i]))).toEqual([...move.map(Math.abs).sort().reverse()]);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe.each(SOLVERS)('%s', (_, solver) => {
  test.each([
    ['one parameter, which R refuses', [0], ([x]) => (x - 2) ** 2, [2]],
    ['a tied first simplex', [10], ([x]) => (x - 10.5) ** 2, [10.5]],
    ["Rosenbrock's valley", [-1.2, 1], rosenbrock, [1, 1]],
    ['mixed units', [1e-6, 1e4], ([a, b]) => (a / 1e-6 - 2) ** 2 + (b / 1e4 - 3) ** 2, [2e-6, 3e4]],
  ])('solves, without the check, %s', (_, start, fn, minimum) => {
    const { par, status } = solver(start, fn, unchecked());
    expect(status).toBe('converged');
    // Values resolve a minimum to about the square root of their tolerance.
    expect(par.map((x, i) => x / minimum[i])).toEqual(
      near(
        minimum.map(() => 1),
        5,
      ),
    );
  });

  test("does not claim success on Hobbs's plateau at 9205.4, as R does", () => {
    const hobbs = optimum('hobbs');
    const { converged, value } = solver([1, 1, 1], hobbs.fn);
    expect(converged).toBe(Math.abs(value / hobbs.value - 1) < 1e-6);
  });
});

test.each(Object.entries({ nmkb, nlnm }))('%s leaves a corner, and ends on a bound', (_, solver) => {
  const { par } = solver([-2, -2], rosenbrock, { lower: -2, upper: [0.5, 2], ...unchecked() });
  expect(par).toEqual(near([0.5, 0.25], 5));
});

test('a distant bound costs nmkb no digits', () => {
  expect(nmkb([-1.2, 1], rosenbrock, { lower: -1e15, ...unchecked() }).par).toEqual(near([1, 1], 6));
});

test.each([
  [{ reltol: 1e-6 }, nelderMead],
  [{ abstol: 1e-4 }, nelderMead],
  [{ tol: 1e-3 }, anms],
  [{ pracmanmtol: 1e-12 }, pracmanm],
  [{ tol: 1e-5 }, nmkb],
  [{ xtol_rel: 1e-3 }, nlnm],
  [{ ftol_abs: 1e-5 }, nlnm],
  [{ stopval: 1e-4 }, nlnm],
  [{ reltol: 1e-4 }, subplex],
])("R's control %j ends a search sooner, near the minimum", (control, solver) => {
  const loose = solver([-1.2, 1], rosenbrock, unchecked(control));
  expect(loose.status).toBe('converged');
  expect(loose.value).toBeLessThan(1e-3);
  expect(loose.counts.fn).toBeLessThan(solver([-1.2, 1], rosenbrock, unchecked()).counts.fn);
});
