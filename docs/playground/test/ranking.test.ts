import { expect, test } from 'vitest';
import { rankModels } from '../fit/ranking.js';
import { KIND_NAMES, tableOf } from './tables.js';

const isRight = (kind, seed: number): boolean => {
  const { data, terms } = tableOf(kind, seed);
  return rankModels(data)[0].terms.join() === terms.join();
};

// Akaike's criterion takes another model for each of these.
test.each([
  ['decays', 1005],
  ['doses', 1003],
  ['peaks', 1002],
  ['saturations', 1004],
])('the true model comes first for the noisy %s of seed %i', (kind, seed) => {
  expect(isRight(kind, seed)).toBe(true);
});

// biome-ignore lint/suspicious/noUndeclaredEnvVars: this takes minutes, so it is asked for by hand.
test.runIf(process.env.OPTX_ALL_TABLES).each(KIND_NAMES)(
  'the true model comes first for 90 of 100 noisy %s',
  (kind) => {
    const seeds = Array.from({ length: 100 }, (_, k) => k + 1);
    expect(seeds.filter((seed) => isRight(kind, seed)).length).toBeGreaterThanOrEqual(90);
  },
  1e6,
);

const peak = (x: number, center: number) => Math.exp(-(((x - center) / 0.06) ** 2) / 2);

test.each([
  ['Two exponentials', (x) => Math.exp(-25 * x) + Math.exp(-3 * x)],
  ['Sine', (x) => Math.sin(20 * x)],
  ['Gaussian peak,Gaussian peak,Straight line', (x) => peak(x, 0.4) + 0.5 * peak(x, 0.58)],
])('a larger model is still chosen where it is true: %s', (terms, curve) => {
  const x = Array.from({ length: 40 }, (_, i) => i / 39);
  const y = x.map((at, i) => curve(at) + 0.02 * Math.sin(i * i));
  expect(rankModels({ x, y })[0].terms.join()).toBe(terms);
});

test('noise is level, though a search can find a wave in it', () => {
  const y = [9.3, 9, 10.6, 11, 8.7, 10.2, 10.9, 10.1, 9.4, 10.5];
  expect(rankModels({ x: y.map((_, i) => i + 1), y })[0].terms).toEqual(['Constant']);
});

test('a calibration through 0 is a line, though a saturation can mimic it', () => {
  const data = { x: [1, 2, 3, 4, 5, 6], y: [2.0, 4.1, 5.9, 8.1, 10.0, 11.9] };
  expect(rankModels(data)[0].terms).toEqual(['Straight line']);
});

test("a short series takes Hill's curve if its column is named as doses", () => {
  const x = [1, 2, 4, 8, 16, 32, 64, 128];
  const y = x.map((dose, i) => 5 + 90 / (1 + (11 / dose) ** 1.5) + 4 * Math.sin(i * i));
  expect(rankModels({ x, y }, 'Dose (mg)')[0].terms).toEqual(['Dose-response (Hill)']);
});
