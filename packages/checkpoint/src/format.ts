// Format 1 of the journal: one JSON object a line. docs/checkpoints.md describes it, and it may only be added to.
import { OptxError } from '@optx/core';
import { isRecord } from '@optx/core/toolkit';
import type { Json } from './data.js';

export const FORMAT = 1;

/** The first line. */
export interface Header {
  journal: 'optx';
  format: number;
  /** The digest of the start, the direction, any data and the user's `id`. */
  problem: string;
}

/** Why the calls of an earlier run could not be replayed. */
export type Break = 'release' | 'options' | 'size';

/** Begins a run. The lines up to the next such are its own. */
export interface RunLine {
  /** The digest of the method and the options. */
  run: string;
  release: string;
  after?: Break;
  /** For each solve that does not begin at the user's start, where it does. */
  starts: Record<string, Json>;
}

/** The digest of the source text of the function that answered the calls of this name. Release 1.0.0 reads it. */
export interface SourceLine {
  source: string;
  digest: string;
  /** Whether it could not be compared with the function before it, whose calls then no longer count. */
  fresh?: true;
}

/** What a call gave. */
export interface Answer {
  returned?: Json;
  /** The gradient that it wrote into its second argument. */
  filled?: Json;
}

/** A finished call. */
export interface CallLine extends Answer {
  call: string;
  at: Json;
  /** How many times the run had made the same call before, if any. */
  repeat?: number;
}

/** The best point of a solve so far, and what ranks it: its violation, and its value in the solver's sign. */
export interface BestLine {
  best: string;
  par: Json;
  rank: Json;
}

/** Says that this run's calls are no longer kept. */
export interface FullLine {
  full: true;
}

export type Line = Header | RunLine | SourceLine | CallLine | BestLine | FullLine;

const OPENING = '{"journal":"optx"';

export const textOf = (lines: Line[]): string => lines.map((line) => `${JSON.stringify(line)}\n`).join('');

/** What tells one call from every other. */
export const keyOf = ({ call, at, repeat = 0 }: CallLine): string =>
  `${repeat} ${call} ${JSON.stringify(at)}`;

/** The error for a journal that this call must leave alone. */
export const refusal = (name: string, fault: string): OptxError =>
  new OptxError(
    'checkpoint-refused',
    `The checkpoint ${name} ${fault}. Name another, or delete it to start again.`,
  );

function parse(line: string): Line[] {
  try {
    const parsed: unknown = JSON.parse(line);
    return isRecord(parsed) ? [parsed as unknown as Line] : [];
  } catch {
    // A damaged line costs one call.
    return [];
  }
}

/** The lines of `whole`, which is `text` without a torn last line. It throws unless that is this problem's journal. */
export function readLines(text: string, name: string, problem: string): { lines: Line[]; whole: string } {
  const whole = text.slice(0, text.lastIndexOf('\n') + 1);
  if (!text.startsWith(OPENING) && !OPENING.startsWith(text)) throw refusal(name, 'is not a journal of optx');
  const lines = whole.split('\n').slice(0, -1).flatMap(parse);
  if (!whole) return { lines, whole };
  const header = lines[0] as Header | undefined;
  if (!header?.journal) throw refusal(name, 'has a damaged first line');
  if (header.format !== FORMAT)
    throw refusal(name, `has format ${header.format}, and this release reads only format ${FORMAT}`);
  if (header.problem !== problem)
    throw refusal(name, 'belongs to another problem: its start, direction, data or id differs');
  return { lines, whole };
}
