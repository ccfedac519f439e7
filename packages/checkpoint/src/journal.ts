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

/** A journal that has been read. It writes nothing until the run has something to add. */
export class Journal {
  /** The present run. */
  readonly run: RunLine;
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
    const last = this.takeIn(lines);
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

  /** The recorded answer to this call, if there is one. */
  find(call: CallLine): CallLine | undefined {
    if (this.error) throw this.error;
    return this.calls.get(keyOf(call));
  }

  /** The digest of the function whose calls are recorded under this name. */
  sourceOf(name: string): string | undefined {
    return this.sources.get(name)?.digest;
  }

  /** Starts a journal that is empty, so that a store which cannot be written is known before a costly call. */
  begin(): void {
    if (!this.size) this.write([]);
  }

  addSource(line: SourceLine): void {
    if (!line.fresh && this.sourceOf(line.source) === line.digest) return;
    this.takeSource(line);
    this.write([line]);
  }

  addCall(call: CallLine): void {
    if (!this.isFull) this.write([call]);
  }

  /** Records a solve's best point, unless the journal has one as good. That is so throughout a replay. */
  addBest(best: string, violation: number, value: number, describe: () => { par: Json; rank: Json }): void {
    const [knownViolation, knownValue] = decode(this.bests.get(best)?.rank ?? []) as number[];
    if (violation === knownViolation ? value >= knownValue : violation > knownViolation) return;
    const line = { best, ...describe() };
    this.bests.set(best, line);
    this.write([line]);
  }

  close(): void {
    this.isClosed = true;
    if (this.error) throw this.error;
  }

  /** Ends the run, and leaves the journal as it is. */
  refuse(fault: string): never {
    this.error ??= refusal(this.place.name, fault);
    throw this.error;
  }

  /** Sorts the lines, and gives the last run. Calls outlive their run, since the function is the same. */
  private takeIn(lines: Line[]): RunLine | undefined {
    let last: RunLine | undefined;
    for (const line of lines) {
      if ('call' in line) this.calls.set(keyOf(line), line);
      else if ('best' in line) this.bests.set(line.best, line);
      else if ('source' in line) this.takeSource(line);
      else if ('full' in line) this.isFull = true;
      else if ('run' in line) {
        last = line;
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
    if (this.error) throw this.error;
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
