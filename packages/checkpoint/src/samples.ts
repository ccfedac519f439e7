// Which of a function's recorded calls are made again, to learn whether it is still the same function.
import { type Json, numbersIn } from './data.js';
import type { CallLine } from './format.js';

/** The calls at one point. There are several for a curve's model, which is called for each row. */
interface Sample {
  point: number[];
  calls: CallLine[];
}

/** The first of the items with the highest score. */
function highest<T>(items: T[], score: (item: T) => number): T {
  let [found, most] = [items[0], -Infinity];
  for (const item of items) {
    const scored = score(item);
    if (scored > most) [found, most] = [item, scored];
  }
  return found;
}

function byPoint(calls: CallLine[], pointOf: (call: CallLine) => Json): Sample[] {
  const samples = new Map<string, Sample>();
  for (const call of calls) {
    const key = JSON.stringify(pointOf(call));
    if (!samples.has(key)) samples.set(key, { point: numbersIn(pointOf(call)), calls: [] });
    samples.get(key)?.calls.push(call);
  }
  return [...samples.values()];
}

/** A distance that measures each parameter by its range among the samples, so that its units do not matter. */
function distanceAmong(samples: Sample[]): (a: number[], b: number[]) => number {
  const ranges = samples[0].point.map((_, i) => {
    const values = samples.map(({ point }) => point[i]).filter(Number.isFinite);
    return highest(values, (v) => v) - highest(values, (v) => -v) || 1;
  });
  return (a, b) => ranges.reduce((sum, range, i) => sum + Math.abs(a[i] - b[i]) / range, 0);
}

const isFiniteAnswer = ({ returned, filled }: CallLine): boolean =>
  numbersIn([returned, filled]).every(Number.isFinite);

/**
 * The calls nearest to each of the `bests`, on which the result rests, and those at one more point. That lies as far
 * as may be from them and from the start: zeros hide most edits at the start, and a zero gradient hides many at the end.
 */
export function sampleOf(calls: CallLine[], bests: Json[], pointOf: (call: CallLine) => Json): CallLine[] {
  const samples = byPoint(calls, pointOf);
  if (!samples.length) return [];
  const distance = distanceAmong(samples);
  const nearestTo = (best: number[]): Sample => highest(samples, ({ point }) => -distance(point, best));
  const chosen = new Set(bests.map(numbersIn).map(nearestTo));
  const others = samples.filter((sample) => !chosen.has(sample));
  const finite = others.filter((sample) => sample.calls.every(isFiniteAnswer));
  const shunned = [samples[0], ...chosen];
  const remoteness = ({ point }: Sample): number =>
    Math.min(...shunned.map((sample) => distance(point, sample.point)));
  if (others.length) chosen.add(highest(finite.length ? finite : others, remoteness));
  return [...chosen].flatMap((sample) => sample.calls);
}
