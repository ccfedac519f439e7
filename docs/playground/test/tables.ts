// Seeded tables as a laboratory makes them, each with the model that made it.
import { randomStream } from '@optx/core/toolkit';

type Between = (low: number, high: number) => number;

const steps = (count: number, at: (share: number) => number) =>
  Array.from({ length: count }, (_, k) => at(k / (count - 1)));

/** For each kind: its true model, and x with a curve that varies by about 1. */
const KINDS = {
  decays: {
    terms: ['Exponential'],
    draw(between: Between) {
      const [rate, offset] = [between(2.5, 7), between(-0.3, 0.5)];
      const x = steps(Math.round(between(10, 40)), (share) => share);
      return { x, curve: (t: number) => Math.exp(-rate * t) + Math.max(offset, 0) };
    },
  },
  doses: {
    terms: ['Dose-response (Hill)'],
    draw(between: Between) {
      const decades = between(3, 5);
      const [ec50, slope] = [
        10 ** (decades * between(0.35, 0.65)),
        between(0.7, 2) * Math.sign(between(-1, 1)),
      ];
      const doses = steps(Math.round(between(8, 12)), (share) => 10 ** (decades * share));
      const x = between(0, 1) < 0.3 ? [0, ...doses] : doses;
      return { x, curve: (dose: number) => 0.05 + 1 / (1 + (ec50 / dose) ** slope) };
    },
  },
  peaks: {
    terms: ['Gaussian peak', 'Constant'],
    draw(between: Between) {
      const [center, sd, offset] = [between(0.35, 0.65), between(0.05, 0.13), between(0, 0.5)];
      const x = steps(Math.round(between(20, 60)), (share) => share);
      return { x, curve: (t: number) => Math.exp(-(((t - center) / sd) ** 2) / 2) + offset };
    },
  },
  saturations: {
    terms: ['Michaelis-Menten'],
    draw(between: Between) {
      const [km, isEven] = [between(0.05, 0.3), between(0, 1) < 0.5];
      const count = Math.round(between(8, 16));
      const x = steps(count, (share) => (isEven ? share + 1 / count : 60 ** (share - 1)));
      return { x, curve: (s: number) => s / (km + s) };
    },
  },
};

export const KIND_NAMES = Object.keys(KINDS) as (keyof typeof KINDS)[];

/** A table of this kind in random units, with noise of 1 to 5% of the curve's height. */
export function tableOf(kind: keyof typeof KINDS, seed: number) {
  const random = randomStream(seed);
  const between: Between = (low, high) => low + (high - low) * random();
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const { x, curve } = KINDS[kind].draw(between);
  const [xUnit, yUnit, noise] = [10 ** between(-2, 2), 10 ** between(-1, 3), between(0.01, 0.05)];
  const data = { x: x.map((at) => at * xUnit), y: x.map((at) => yUnit * (curve(at) + noise * normal())) };
  return { data, terms: KINDS[kind].terms };
}
