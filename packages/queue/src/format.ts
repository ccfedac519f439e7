// What travels through Redis. Machines may run different releases, so this is a public format.
import { OptxError } from '@optx/core';

// Version 2 adds literals, for the choices of a tuning. Only a job that holds one says so, and the rest still reach
// servers that read version 1 alone.
const NUMBERS_ONLY = 1;
const WITH_LITERALS = 2;

type Literal = string | boolean | null;

/** Numbers go as text, because JSON loses NaN, the infinities and the sign of zero. */
type Encoded =
  string | Encoded[] | { float64: string[] } | { record: [string, Encoded][] } | { literal: Literal };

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
  new OptxError(
    'invalid-job',
    `A queue carries numbers, arrays and records, and to its servers also text, booleans and null: ${detail}.`,
  );

function encodeNumber(value: unknown): string {
  if (typeof value !== 'number') throw malformed(`got ${typeof value} in place of a number`);
  return Object.is(value, -0) ? '-0' : String(value);
}

function decodeNumber(text: unknown): number {
  const value = typeof text === 'string' && text.trim() !== '' ? Number(text) : Number.NaN;
  if (Number.isNaN(value) && text !== 'NaN') throw malformed(`cannot read ${JSON.stringify(text)}`);
  return value;
}

const isLiteral = (value: unknown): value is Literal =>
  value === null || typeof value === 'string' || typeof value === 'boolean';

function encode(value: unknown, encodeLeaf: (leaf: unknown) => Encoded = encodeNumber): Encoded {
  if (Array.isArray(value)) return Array.from(value, (each) => encode(each, encodeLeaf));
  if (ArrayBuffer.isView(value)) return { float64: Array.from(value as Float64Array, encodeNumber) };
  if (typeof value !== 'object' || value === null) return encodeLeaf(value);
  return { record: Object.entries(value).map(([name, field]) => [name, encode(field, encodeLeaf)]) };
}

function decode(encoded: unknown): unknown {
  if (Array.isArray(encoded)) return encoded.map(decode);
  const { float64, record, literal } = Object(encoded);
  if (isLiteral(literal)) return literal;
  if (Array.isArray(float64)) return Float64Array.from(float64, decodeNumber);
  if (!Array.isArray(record) || !record.every(Array.isArray)) return decodeNumber(encoded);
  return Object.fromEntries(record.map(([name, field]) => [name, decode(field)]));
}

function requireVersion(message: unknown): void {
  const { version } = Object(message);
  if (version === NUMBERS_ONLY || version === WITH_LITERALS) return;
  throw new OptxError(
    'invalid-job',
    `This @optx/queue reads format versions 1 and 2, not ${version}. Update it on every machine.`,
  );
}

/** The job that asks for the value at `par`. */
export function encodeJob(par: unknown): Job {
  let version = NUMBERS_ONLY;
  const encoded = encode(par, (leaf) => {
    if (!isLiteral(leaf)) return encodeNumber(leaf);
    version = WITH_LITERALS;
    return { literal: leaf };
  });
  return { version, par: encoded };
}

/** Evaluates a job. Whatever goes wrong, reading it included, becomes part of the answer. */
export async function answerJob(job: unknown, objective: (par: unknown) => unknown): Promise<Answer> {
  try {
    requireVersion(job);
    return { version: NUMBERS_ONLY, value: encode(await objective(decode((job as Job).par))) };
  } catch (thrown) {
    const { name = 'Error', message = thrown, code } = Object(thrown);
    const error = { name: String(name), message: String(message), ...(typeof code === 'string' && { code }) };
    return { version: NUMBERS_ONLY, error };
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
