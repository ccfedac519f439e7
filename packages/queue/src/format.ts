// What travels through Redis. Machines may run different releases, so this is a public format.
import { OptxError } from '@optx/core';

const FORMAT_VERSION = 1;

/** Numbers go as text, because JSON loses NaN, the infinities and the sign of zero. */
type Encoded = string | Encoded[] | { float64: string[] } | { record: [string, Encoded][] };

/** The data of a job: one point to evaluate. */
export interface Job {
  version: number;
  par: Encoded;
}

/** What a server sends back: the objective's value, or its exception. */
export type Answer = { version: number } & ({ value: Encoded } | { error: Failure });

interface Failure {
  name: string;
  message: string;
  code?: string;
}

const malformed = (detail: string) =>
  new OptxError('invalid-job', `A queue carries only numbers, and arrays and records of them: ${detail}.`);

function encodeNumber(value: unknown): string {
  if (typeof value !== 'number') throw malformed(`got ${typeof value} in place of a number`);
  return Object.is(value, -0) ? '-0' : String(value);
}

function decodeNumber(text: unknown): number {
  const value = typeof text === 'string' && text.trim() !== '' ? Number(text) : Number.NaN;
  if (Number.isNaN(value) && text !== 'NaN') throw malformed(`cannot read ${JSON.stringify(text)}`);
  return value;
}

function encode(value: unknown): Encoded {
  if (Array.isArray(value)) return Array.from(value, encode);
  if (ArrayBuffer.isView(value)) return { float64: Array.from(value as Float64Array, encodeNumber) };
  if (typeof value !== 'object' || value === null) return encodeNumber(value);
  return { record: Object.entries(value).map(([name, field]) => [name, encode(field)]) };
}

function decode(encoded: unknown): unknown {
  if (Array.isArray(encoded)) return encoded.map(decode);
  const { float64, record } = Object(encoded);
  if (Array.isArray(float64)) return Float64Array.from(float64, decodeNumber);
  if (!Array.isArray(record) || !record.every(Array.isArray)) return decodeNumber(encoded);
  return Object.fromEntries(record.map(([name, field]) => [name, decode(field)]));
}

function requireVersion(message: unknown): void {
  const { version } = Object(message);
  if (version === FORMAT_VERSION) return;
  throw new OptxError(
    'invalid-job',
    `This @optx/queue reads format version ${FORMAT_VERSION}, not ${version}. Update it on every machine.`,
  );
}

/** The job that asks for the value at `par`. */
export const encodeJob = (par: unknown): Job => ({ version: FORMAT_VERSION, par: encode(par) });

/** Evaluates a job. Whatever goes wrong, reading it included, becomes part of the answer. */
export async function answerJob(job: unknown, objective: (par: unknown) => unknown): Promise<Answer> {
  try {
    requireVersion(job);
    return { version: FORMAT_VERSION, value: encode(await objective(decode((job as Job).par))) };
  } catch (thrown) {
    const { name = 'Error', message = thrown, code } = Object(thrown);
    const error = { name: String(name), message: String(message), ...(typeof code === 'string' && { code }) };
    return { version: FORMAT_VERSION, error };
  }
}

/** The value in an answer; throws the exception in it, if that is what it holds. */
export function readAnswer(message: unknown): unknown {
  requireVersion(message);
  const answer = message as Answer;
  if ('value' in answer) return decode(answer.value);
  const { name, message: text, code } = answer.error;
  throw Object.assign(new Error(text), { name }, code && { code });
}
