import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { answerJob, encodeJob, readAnswer } from '../src/format.js';
import samples from './fixtures/version-1.json';
import literals from './fixtures/version-2.json';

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
  [{ version: 3, par: ['1'] }, /versions 1 and 2, not 3/],
  [null, /not undefined/],
  [{ version: 1, par: ['1 + 1'] }, /cannot read "1 \+ 1"/],
  [{ version: 1, par: [null] }, /cannot read null/],
  [{ version: 1, par: { record: [3] } }, /cannot read/],
])('the job %j is refused before the objective sees it', async (job, message) => {
  const answer = await answerJob(job, () => 0);
  expect(() => readAnswer(answer)).toThrow(message);
});

test('a job with literals has version 2, keeps them apart from numbers, and is answered in version 1', async () => {
  const par = { kind: 'NaN', depth: '3', rate: 3, shuffle: false, scaler: null };
  const job = throughJson(encodeJob(par));
  expect(job).toEqual(literals);
  const objective = vi.fn(() => 1);
  expect(await answerJob(job, objective)).toEqual({ version: 1, value: '1' });
  expect(objective).toHaveBeenCalledWith(par);
});

test('no function goes into a job, and only numbers into an answer', async () => {
  expect(() => encodeJob({ f: () => 1 })).toThrow(/got function/);
  const answer = await answerJob(encodeJob([1]), () => '3');
  expect(() => readAnswer(answer)).toThrow(/got string/);
});
