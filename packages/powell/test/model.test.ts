import { dot } from '@optx/core/linalg';
import { randomStream } from '@optx/core/toolkit';
import { describe, expect, test } from 'vitest';
import { conjugateGradientStep } from '../src/conjugate-gradient.js';
import { exactStep } from '../src/exact-step.js';
import { FullQuadratic } from '../src/full-quadratic.js';
import { ballGeometry, boxGeometry, sphereGeometry } from '../src/geometry.js';
import { LeastChange } from '../src/least-change.js';
import { change, hessianOf, length } from '../src/quadratic.js';

const N = 3;
const near = (values, digits = 8) => Array.from(values, (value: number) => expect.closeTo(value, digits));
const plus = (a, b) => a.map((value, i) => value + b[i]);
const filled = (value: number) => new Float64Array(N).fill(value);
const NO_BOUNDS = { lower: filled(-Infinity), upper: filled(Infinity) };
const CURVED = ([x, y, z]) => Math.exp(x - y) + Math.cos(y * z) + z ** 4;
const QUADRATIC = ([x, y, z]) => x * x + 3 * x * y + 4 * y * y - y * z + 2 * z * z + x;
const ITS_HESSIAN = [2, 3, 0, 3, 8, -1, 0, -1, 4];

function vectors(seed: number) {
  const random = randomStream(seed);
  return (scale = 1) => filled(0).map(() => scale * (2 * random() - 1));
}

/** A model of f through random points, and a way to give it another. */
function modelOf(Kind, count, f, vector) {
  const points = Array.from({ length: count }, () => vector());
  const values = Float64Array.from(points, f);
  const best = values.indexOf(Math.min(...values));
  let centre = points[best];
  const set = Kind.through({ offsets: points.map((p) => p.map((v, i) => v - centre[i])), values, best });
  function add(step) {
    const value = f(plus(centre, step));
    const merits = set.denominators(step).fill(0, set.best, set.best + 1);
    if (value < set.lowest) centre = plus(centre, step);
    set.replace(merits.indexOf(Math.max(...merits)), step, value);
  }
  return { set, add };
}

const quadraticOf = (gradient, rows) => ({
  gradient,
  times: (out, v) =>
    Object.assign(
      out,
      rows.map((row) => dot(row, v)),
    ),
});

function randomQuadratic(vector) {
  const a = [vector(), vector(), vector()];
  return quadraticOf(
    vector(),
    a.map((row, i) => row.map((value, j) => value + a[j][i])),
  );
}

describe.each([
  ['least change, n + 2 points', LeastChange, 5],
  ['least change, 2n + 1 points', LeastChange, 7],
  ['least change, every point', LeastChange, 10],
  ['full quadratic', FullQuadratic, 10],
])('%s', (_, Kind, count) => {
  test('the model and the Lagrange functions interpolate after each update', () => {
    const vector = vectors(count);
    const { set, add } = modelOf(Kind, count, CURVED, vector);
    for (let k = 0; k < 30; k++) {
      // The short steps make the base point move.
      add(vector(k % 10 === 9 ? 0.01 : 0.5));
      expect(set.offsets.map((offset) => set.lowest + change(set.model, offset))).toEqual(near(set.values));
      const point = k % count;
      const values = set.offsets.map((offset) => change(set.lagrange(point), offset) + +(point === set.best));
      expect(values).toEqual(near(values.map((_, j) => +(j === point))));
    }
  });

  test.each([ballGeometry, sphereGeometry, boxGeometry])('%o beats most random steps', (geometryStep) => {
    const vector = vectors(2);
    const { set } = modelOf(Kind, count, CURVED, vector);
    const point = (set.best + 1) % count;
    const size = (step) => Math.abs(change(set.lagrange(point), step));
    const step = geometryStep(set, point, 0.1, NO_BOUNDS);
    expect(length(step)).toBeLessThan(0.1 + 1e-6);
    const rivals = Array.from({ length: 100 }, () => size(vector(0.1 / Math.sqrt(N))));
    expect(size(step)).toBeGreaterThan(Math.max(...rivals));
  });
});

test('the full model of a quadratic is that quadratic', () => {
  const { set } = modelOf(FullQuadratic, 10, QUADRATIC, vectors(1));
  expect([...hessianOf(set.model)]).toEqual(near(ITS_HESSIAN));
});

test('on a quadratic each least-change update projects the Hessian towards the true one', () => {
  // Equation 1.5 of NEWUOA: the squared error falls by just the squared change.
  const vector = vectors(3);
  const { set, add } = modelOf(LeastChange, 7, QUADRATIC, vector);
  const gap = (a, b) => a.reduce((sum, value, i) => sum + (value - b[i]) ** 2, 0);
  for (let k = 0; k < 10; k++) {
    const before = hessianOf(set.model);
    add(vector());
    const after = hessianOf(set.model);
    expect(gap(after, ITS_HESSIAN) + gap(after, before)).toBeCloseTo(gap(before, ITS_HESSIAN), 8);
  }
});

test('the exact step meets the conditions of Moré and Sorensen', () => {
  const vector = vectors(4);
  for (let k = 0; k < 50; k++) {
    const q = randomQuadratic(vector);
    const { step } = exactStep(q, 1);
    const slope = plus(q.gradient, q.times(filled(0), step));
    const lambda = -dot(slope, step) / dot(step, step);
    expect([...slope]).toEqual(near(step.map((part) => -lambda * part)));
    expect(lambda * (length(step) - 1)).toBeCloseTo(0, 4);
    const v = vector();
    expect(dot(v, q.times(filled(0), v)) + lambda * dot(v, v)).toBeGreaterThan(0);
  }
});

test('the exact step leaves a saddle that has no slope towards its exit', () => {
  const rows = [
    [1, 0, 0],
    [0, -1, 0],
    [0, 0, 1],
  ].map((row) => Float64Array.from(row));
  const { step } = exactStep(quadraticOf(Float64Array.of(1.2, 0, 0), rows), 1);
  expect([step[0], Math.abs(step[1]), step[2]]).toEqual(near([-0.6, 0.8, 0]));
});

test('the conjugate-gradient step stays in the ball and the box, and beats the Cauchy point', () => {
  const vector = vectors(5);
  for (let k = 0; k < 200; k++) {
    const q = randomQuadratic(vector);
    const room = { lower: vector().map((v) => -Math.abs(v)), upper: vector().map(Math.abs) };
    const isAllowed = (d) =>
      length(d) <= 1 + 1e-12 && d.every((v, i) => v >= room.lower[i] - 1e-12 && v <= room.upper[i] + 1e-12);
    const { step } = conjugateGradientStep(q, 1, room);
    expect(isAllowed(step)).toBe(true);
    const downhill = Array.from({ length: 20 }, (_, t) => q.gradient.map((g) => (-t / 20) * g)).filter(
      isAllowed,
    );
    expect(change(q, step)).toBeLessThanOrEqual(Math.min(...downhill.map((d) => change(q, d))));
  }
});
