import { expect, test } from 'vitest';
import { analyse } from '../fit/analysis.js';
import { MODELS } from '../fit/models.js';

const TRUTHS = {
  Logistic: { top: -5000, rate: -0.04, middle: 120 },
  'Straight line': { intercept: 1e6, slope: -0.25 },
  Exponential: { scale: 0.002, rate: -0.03 },
  'Power law': { scale: 40, power: -1.5 },
  'Michaelis-Menten': { top: 0.8, half: 35 },
  'Gaussian peak': { height: 70, centre: 90, width: 15 },
};

test.each(MODELS)('$name finds the parameters of an exact curve from its own start', (model) => {
  const truth = TRUTHS[model.name];
  const x = Array.from({ length: 25 }, (_, i) => 250 - 10 * i);
  const { converged, estimates } = analyse(
    { x, y: x.map((t) => model.curve(t, truth)), notes: [] },
    model,
    () => {},
  );
  expect(converged).toBe(true);
  for (const { name, value } of estimates) expect(value / truth[name]).toBeCloseTo(1, 6);
});
