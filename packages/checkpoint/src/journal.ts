// The journal of one call: what earlier runs left in it, and what this run adds.
import type { OptxError } from '@optx/core';
import { mustBe, RELEASE } from '@optx/core/toolkit';
import { decode, type Json } from './data.js';
import {
  type BestLine,
  type Break,
  type CallLine,
  FORMAT,
  type Header,
  keyOf,
  type Line,
  type RunLine,
  readLines,
  refusal,
  type SourceLine,
  textOf,
} from './format.js';
import { failure, isPromise, type Store } from './store.js';

/** A store, what to call it in messages, and the most that it may hold. */
export interface Place {
  store: Store;
  name: string;
  maxBytes: number;
}

function readText({ store, name }: Place): string {
  let text: unknown;
  try {
    text = store.read() ?? '';
  } catch (error) {
    throw failure(name, 'read', error);
  }
  return typeof text === 'string'
    ? text
    : mustBe('invalid-return', 'What a store reads', 'a string (loadCheckpoint takes an async store)', text);
}

const rankOf = (line: BestLine | undefined): number[] => decode(line?.rank ?? []) as number[];

/** Whether a violation and a value are better than those of a line, if there is one. */
function ranksBefore([violation, value]: number[], known: BestLine | undefined): boolean {
  const [knownViolation, knownValue] = rankOf(known);
  return !(violation === knownViolation ? value >= knownValue : violation > knownViolation);
}

function leadingPoints(bests: BestLine[]): Json[] {
  const overall = bests.reduce((known, line) => (ranksBefore(rankOf(line), known) ? line : known));
  return [overall.par, bests[bests.length - 1].par];
}

/** A journal that has been read. It writes nothing until the run has something to add. */
export class Journal {
  /** The present run. */
  readonly run: RunLine;
  /** The best point that earlier runs left, and that of their last solve, which in a fit is the one that counts. */
  readonly bestPoints: Json[];
  /** Whether some of the calls may have been made under other options, such as other bounds. */
  hasOtherSettings = false;
  /** Whether calls are no longer kept. */
  isFull = false;
  /** Whether the call has ended. A fit's functions live on, and are then called directly. */
  isClosed = false;
  /** The last write to a store that returns promises. */
  pending: Promise<unknown> | undefined = undefined;
  private readonly header: Header;
  private readonly calls = new Map<string, CallLine>();
  private readonly sources = new Map<string, SourceLine>();
  private readonly bests = new Map<string, BestLine>();
  private size: number;
  /** What the first write must do before its own work: replace the text by `kept`, and add `lines`. */
  private opening: { kept: string | undefined; lines: Line[] } | undefined;
  /** Once set, nothing more is called or written, even if the caller catches it. */
  private error: OptxError | undefined = undefined;

  /** `problem` and `settings` are digests. */
  constructor(
    private readonly place: Place,
    problem: string,
    settings: string,
  ) {
    const text = readText(place);
    const { lines, whole } = readLines(text, place.name, problem);
    this.header = { journal: 'optx', format: FORMAT, problem };
    this.size = whole.length;
    const last = this.takeIn(lines, settings);
    this.bestPoints = this.bests.size
      ? leadingPoints([...this.bests.values()])
      : Object.values(last?.starts ?? {}).slice(-1);
    const after = last && this.breakAfter(last, settings);
    const starts = { ...last?.starts };
    if (after) for (const { best, par } of this.bests.values()) starts[best] = par;
    this.run = last && !after ? last : { run: settings, release: RELEASE, after, starts };
    const added = [...(whole ? [] : [this.header]), ...(this.run === last ? [] : [this.run])];
    this.opening = { kept: whole === text ? undefined : whole, lines: added };
    if (after) this.bests.clear();
    if (this.isFull)
      this.opening = { kept: textOf([this.header, ...this.sources.values(), this.run]), lines: [] };
    this.isFull = false;
  }

  /** Throws if the journal has been refused, or has failed. */
  requireSound(): void {
    if (this.error) throw this.error;
  }

  /** The recorded answer to this call, if there is one. */
  find(call: CallLine): CallLine | undefined {
    return this.calls.get(keyOf(call));
  }

  /** The calls of a function that earlier runs left, without their repeats. */
  firstCallsOf(name: string): CallLine[] {
    return [...this.calls.values()].filter(({ call, repeat }) => call === name && !repeat);
  }

  /** Starts a journal that is empty, so that a store which cannot be written is known before a costly call. */
  begin(): void {
    if (!this.size) this.write([]);
  }

  addSource(line: SourceLine): void {
    if (!line.fresh && this.sources.get(line.source)?.digest === line.digest) return;
    this.takeSource(line);
    this.write([line]);
  }

  addCall(call: CallLine): void {
    if (!this.isFull) this.write([call]);
  }

  /** Records a solve's best point, unless the journal has one as good. That is so throughout a replay. */
  addBest(best: string, violation: number, value: number, describe: () => { par: Json; rank: Json }): void {
    if (!ranksBefore([violation, value], this.bests.get(best))) return;
    const line = { best, ...describe() };
    this.bests.set(best, line);
    this.write([line]);
  }

  close(): void {
    this.isClosed = true;
    this.requireSound();
  }

  /** Ends the run, and leaves the journal as it is. */
  refuse(fault: string): never {
    this.error ??= refusal(this.place.name, fault);
    throw this.error;
  }

  /** Sorts the lines, and gives the last run. Calls outlive their run, since the function is the same. */
  private takeIn(lines: Line[], settings: string): RunLine | undefined {
    let last: RunLine | undefined;
    for (const line of lines) {
      if ('call' in line) this.calls.set(keyOf(line), line);
      else if ('best' in line) this.bests.set(line.best, line);
      else if ('source' in line) this.takeSource(line);
      else if ('full' in line) this.isFull = true;
      else if ('run' in line) {
        last = line;
        this.hasOtherSettings ||= line.run !== settings;
        this.bests.clear();
      }
    }
    return last;
  }

  private takeSource(line: SourceLine): void {
    this.sources.set(line.source, line);
    if (line.fresh)
      for (const [key, { call }] of this.calls) if (call === line.source) this.calls.delete(key);
  }

  private breakAfter(last: RunLine, settings: string): Break | undefined {
    if (this.isFull) return 'size';
    if (last.release !== RELEASE) return 'release';
    return last.run === settings ? undefined : 'options';
  }

  private write(lines: Line[]): void {
    const { opening } = this;
    this.opening = undefined;
    if (opening?.kept !== undefined) this.send('replace', opening.kept);
    const text = textOf([...(opening?.lines ?? []), ...lines]);
    if (this.size + text.length > this.place.maxBytes) this.keepOnlyBests();
    else if (text) this.send('append', text);
  }

  private keepOnlyBests(): void {
    this.isFull = true;
    const { header, sources, run, bests } = this;
    this.send('replace', textOf([header, ...sources.values(), run, { full: true }, ...bests.values()]));
  }

  private send(method: 'append' | 'replace', text: string): void {
    this.requireSound();
    const fail = (cause: unknown): never => {
      this.error ??= failure(this.place.name, 'written', cause);
      throw this.error;
    };
    this.size = (method === 'append' ? this.size : 0) + text.length;
    try {
      const sent = this.place.store[method](text);
      if (!isPromise(sent)) return;
      this.pending = Promise.resolve(sent).catch(fail);
      // No call waits for the line of a best point. The next call meets its failure.
      this.pending.catch(() => {});
    } catch (error) {
      fail(error);
    }
  }
}
