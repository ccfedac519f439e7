import { randomStream } from '@optx/core/toolkit';
import { expect, test } from 'vitest';
import { choice, integer, logUniform, tuner, uniform } from '../src/index.js';
import stored from './fixtures/history-1.json';

const space = {
  rate: logUniform(1e-6, 1),
  drop: uniform(0, 1),
  layers: integer(1, 8),
  kind: choice(['sgd', 'adam', null]),
};
// The minimum is 0. Of random points, about one in 10,000 is below 0.002.
const loss = ({ rate, drop, layers, kind }) =>
  (Math.log10(rate) + 2) ** 2 / 10 +
  (drop - 0.1 * layers) ** 2 +
  (layers - 3) ** 2 / 20 +
  (kind === 'adam' ? 0 : 0.3);
const square = { x: uniform(0, 1), y: uniform(0, 1) };

/** Runs rounds of four trials, and gives all their points. */
const rounds = (study, fn, count) =>
  Array.from({ length: count }, () => {
    const asked = study.ask(4);
    for (const par of asked) study.tell(par, fn(par));
    return asked;
  }).flat();

test.each([
  ['as it is', (value) => value, false],
  ['in tiny units', (value) => 1e-200 * value, false],
  ['beside a large constant', (value) => 1e7 + value, false],
  ['with huge values where it is bad', (value) => Math.exp(20 * value), false],
  ['maximised', (value) => -value, true],
])('finds the minimum over all four kinds in 48 trials, %s', (_, disguise, maximize) => {
  const study = tuner(space, { maximize });
  rounds(study, (par) => disguise(loss(par)), 12);
  expect(loss(study.best.par)).toBeLessThan(0.002);
  expect(study.best.value).toBe(disguise(loss(study.best.par)));
});

test('pending points are held apart', () => {
  const study = tuner(square);
  rounds(study, ({ x, y }) => Math.sin(9 * x) + Math.cos(7 * y), 2);
  const points = [0, 1, 2, 3].flatMap(() => study.ask());
  const gaps = points.flatMap((a, k) => points.slice(0, k).map((b) => Math.hypot(a.x - b.x, a.y - b.y)));
  expect(Math.min(...gaps)).toBeGreaterThan(0.02);
});

test('keeps away from where trials fail', () => {
  const study = tuner(square);
  // Four fifths of the square fail.
  const fn = ({ x, y }) => (x > 0.2 ? NaN : (x - 0.12) ** 2 + (y - 0.6) ** 2);
  const later = rounds(study, fn, 10).slice(20);
  expect(later.filter(({ x }) => x > 0.2).length).toBeLessThan(6);
  expect(study.best.value).toBeLessThan(1e-3);
});

test('under noise, the trials gather at the true minimum', () => {
  const random = randomStream(3);
  const bowl = ({ x, y }) => (x - 0.3) ** 2 + (y - 0.6) ** 2;
  const later = rounds(tuner(square), (par) => bowl(par) + 0.1 * random(), 15).slice(40);
  // A tenth of the square is so low.
  expect(later.filter((par) => bowl(par) < 0.03).length).toBeGreaterThan(12);
});

test('a finite space is used up before a point is repeated', () => {
  const study = tuner({
    k: integer(-2, 3),
    on: choice([true, false]),
    fixed: uniform(2, 2),
    c: choice([1, 10]),
  });
  const asked = rounds(study, ({ k, on }) => k * k + on, 7).map((par) => JSON.stringify(par));
  expect(new Set(asked.slice(0, 24)).size).toBe(24);
});

test.each([NaN, Infinity, 5])('goes on exploring when every value is %d', (value) => {
  const study = tuner(square);
  expect(new Set(rounds(study, () => value, 6).map(({ x }) => x)).size).toBe(24);
  expect(study.best?.value).toBe(value === 5 ? 5 : undefined);
});

test('a tuner made from a history asks for what the first would have, with answers late or missing', () => {
  const first = tuner(space, { seed: 7 });
  for (const par of first.ask(14).slice(2).reverse())
    first.tell({ ...par }, par.drop > 0.8 ? NaN : loss(par));
  const second = tuner(space, { seed: 7, history: JSON.parse(JSON.stringify(first.history)) });
  expect(second.history.trials).toHaveLength(14);
  expect(second.ask(3)).toEqual(first.ask(3));
  expect(tuner(space, { seed: 8 }).ask()).not.toEqual(tuner(space, { seed: 7 }).ask());
});

test('history format 1 is still read and written', () => {
  const study = tuner(space, { history: stored });
  expect(study.history).toStrictEqual(stored);
  expect(study.best).toEqual(stored.trials[2]);
  study.tell(stored.trials[3].par, -1);
  expect(study.history.trials.map(({ value }) => value)).toEqual([0.75, null, -0.25, -1]);
});

test('still improves on more trials than it models', () => {
  const study = tuner(space);
  for (const par of study.ask(600)) study.tell(par, loss(par));
  const before = study.best.value;
  rounds(study, loss, 1);
  expect(study.best.value).toBeLessThan(before / 10);
});

const { par } = stored.trials[0];
test.each([
  [() => logUniform(0, 1), /logUniform must be a finite number above 0, but got 0/],
  [() => integer(0.2, 0.8), /whole number/],
  [() => uniform(2, 1), /lower end first/],
  [() => choice([]), /one option or more/],
  [() => choice([{}]), /Each option/],
  [() => tuner({}), /at least 1/],
  [() => tuner({ x: [0, 1] }), /space.x must be made by uniform/],
  [() => tuner(space, { sead: 1 }), /Did you mean "seed"/],
  [() => tuner(space).ask(1.5), /count in ask/],
  [() => tuner(space).tell({ ...par, kind: 'x' }, 1), /par.kind must be one of/],
  [() => tuner(space).tell(par, Promise.resolve(1)), /value must be a number/],
  [() => tuner(space, { history: { ...stored, version: 2 } }), /update @optx\/tune/],
  [() => tuner({ ...space, layers: integer(1, 4) }, { history: stored }), /trials\[1\].par.layers must be/],
])('refuses bad input (%#)', (call, message) => {
  expect(call).toThrow(message);
});
