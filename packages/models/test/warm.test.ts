import { warmStart } from '@optx/core';
import { normal } from '@optx/distributions';
import * as fits from '@optx/fit';
import * as bare from '@optx/fit/bare';
import { describe, expect, test } from 'vitest';
import { expectNear, normals, sum } from '../../fit/test/support.js';
import { constant, fitModel, gaussian, sumOf } from '../src/index.js';

const x = Array.from({ length: 60 }, (_, i) => i / 6);
const noise = x.map(normals(1));
const peak = (t, p) => p.height * Math.exp(-(((t - p.center) / p.sd) ** 2) / 2) + p.offset;
const truth = { height: 3, center: 4, sd: 1, offset: 1 };
const guess = { height: 2, center: 4, sd: 1, offset: 0.5 };
const FRAMES = [0, 1, 2, 3, 4, 5];

/** The peak drifts from frame to frame. */
const heightsAt = (frame, unit = 1) =>
  x.map((t, i) => unit * (peak(t, { ...truth, center: 4 + frame / 50 }) + 0.1 * noise[i]));
const termsOf = (y) => (p) => x.map((t, i) => normal.logDensity(y[i], peak(t, p), y[24] / 40));

describe.each([
  ['curveFit', (par, y, options) => fits.curveFit(par, peak, { x, y, ...options })],
  ['the bare curveFit', (par, y, options) => bare.curveFit(par, peak, { x, y, ...options })],
  ['mle', (par, y, options) => fits.mle(par, termsOf(y), options)],
  ['the bare mle', (par, y, options) => bare.mle(par, termsOf(y), options)],
  ['fitModel', (start, y, options) => fitModel(sumOf(gaussian, constant), { x, y, start, ...options })],
])('%s with warm', (_, fit) => {
  function series(options) {
    const found = [];
    for (const frame of FRAMES) found.push(fit(found.at(-1)?.par ?? guess, heightsAt(frame), options));
    return found;
  }
  const figuresOf = ({ par, standardErrors }) => [par, standardErrors];

  test('gives the same estimates, errors and profiles in fewer calls', () => {
    const [cold, warm] = [series({}), series({ warm: warmStart() })];
    expect(warm.map(({ status }) => status)).toEqual(FRAMES.map(() => 'converged'));
    expectNear(warm.map(figuresOf), cold.map(figuresOf), 1e-5);
    const callsOf = (found) => sum(found.slice(1).map(({ counts }) => counts.fn));
    expect(callsOf(warm)).toBeLessThan(0.95 * callsOf(cold));
    expectNear(...[warm, cold].map((found) => fits.confint(found.at(-1), { method: 'profile' })), 1e-5);
  });

  test('is not misled by the memory of data in other units', () => {
    const warm = warmStart();
    series({ warm });
    const [start, y] = [{ ...guess, height: 2e-6, offset: 5e-7 }, heightsAt(0, 1e-6)];
    expectNear(figuresOf(fit(start, y, { warm })), figuresOf(fit(start, y)), 1e-5);
  });
});
