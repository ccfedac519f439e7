import { randomStream } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import { Cube } from '../src/cube.js';
import { choice, integer, uniform } from '../src/index.js';
import { misfitOf } from '../src/likelihood.js';
import { fitProcess } from '../src/process.js';
import { heightsOf } from '../src/targets.js';

const cube = new Cube({ x: uniform(0, 1), k: integer(1, 5), kind: choice(['a', 'b', 'c']) });
const random = randomStream(1);
const pars = Array.from({ length: 50 }, () => cube.parAt(Float64Array.from(cube.axes, random)));
const points = pars.map((par) => cube.pointOf(par, 'par'));
const values = pars.map(({ x, k, kind }) => Math.sin(4 * x) + k / 5 + (kind === 'b' ? 1 : 0));

test("the likelihood's gradient agrees with differences", () => {
  const misfit = misfitOf(cube.axes, points, heightsOf(values));
  const hyper = Float64Array.from({ length: 11 }, () => random() - 1);
  const gradient = new Float64Array(11);
  misfit(hyper, gradient);
  const moved = (k, step) => misfit(hyper.with(k, hyper[k] + step), new Float64Array(11));
  for (const k of hyper.keys()) expect(gradient[k]).toBeCloseTo((moved(k, 1e-5) - moved(k, -1e-5)) / 2e-5, 3);
});

test('the process goes through exact values, and finds the variance of noisy ones', () => {
  const [exact, targets] = fitProcess(cube.axes, points, values);
  for (const [k, point] of points.entries()) expect(exact.predict(point).mean).toBeCloseTo(targets[k], 2);

  // The values have a variance near 0.55, and this noise one of 1/12, which is 0.13 of the whole.
  const [noisy] = fitProcess(
    cube.axes,
    points,
    values.map((value) => value + random()),
  );
  expect(Math.abs(Math.log(noisy.kernel.noise / 0.13))).toBeLessThan(Math.LN2);
});
