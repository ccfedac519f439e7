import fc from 'fast-check';
import { expect, test } from 'vitest';
import { answerJob, encodeJob, readAnswer } from '../src/format.js';
import samples from './fixtures/version-1.json';

const throughJson = (value) => JSON.parse(JSON.stringify(value));

// What each committed sample means: its par, and the objective that gave its answer.
const MEANINGS = [
  [[0.1, Number.NaN, Infinity, -Infinity, -0, Number.MIN_VALUE], () => -0],
  [Float64Array.of(1, 2.5), () => [Number.NaN, 3]],
  [{ mean: -1, sd: [1, 2] }, () => Promise.reject(new RangeError('negative mean'))],
];

test.each([...samples.keys()])('format version 1 is still written and read (sample %i)', async (i) => {
  const [par, objective] = MEANINGS[i];
  expect(encodeJob(par)).toEqual(samples[i].job);
  expect(readAnswer(await answerJob(samples[i].job, (x) => x))).toStrictEqual(par);
  expect(await answerJob(samples[i].job, objective)).toEqual(samples[i].answer);
});

test('every double survives JSON', () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.double()), async (par) => {
      const answer = await answerJob(throughJson(encodeJob(par)), (x) => x);
      expect(readAnswer(throughJson(answer))).toEqual(par);
    }),
    { seed: 1 },
  ));

test.each([
  [{ version: 2, par: ['1'] }, /version 1, not 2/],
  [null, /not undefined/],
  [{ version: 1, par: ['1 + 1'] }, /cannot read "1 \+ 1"/],
  [{ version: 1, par: [null] }, /cannot read null/],
  [{ version: 1, par: { record: [3] } }, /cannot read/],
])('the job %j is refused before the objective sees it', async (job, message) => {
  const answer = await answerJob(job, () => 0);
  expect(() => readAnswer(answer)).toThrow(message);
});

test('only numbers go into a job or an answer', async () => {
  expect(() => encodeJob({ f: () => 1 })).toThrow(/got function/);
  const answer = await answerJob(encodeJob([1]), () => '3');
  expect(() => readAnswer(answer)).toThrow(/got string/);
});
