// Where the numbers of one diagonal block of the Hessian come from. It is the sum of tape/hessian.ts, with gradients
// by the block's inputs alone.
//
// Most slots depend on those inputs through one earlier slot, their base, as all of a row's density depends on its
// linear predictor. Their gradient is a multiple of the base's. So only the bases have gradients, and all the terms
// on one pair of bases share one outer product.
import { Refusal } from '../refusal.js';
import type { Graph } from '../tape/compile.js';
import { type Terms, termsOf } from '../tape/hessian.js';
import * as Op from '../tape/operations.js';

export const NONE = -1;
// The gradients of all bases together may hold this many numbers, at some 40 bytes each, and so may the block.
const MOST_ENTRIES = 2e7;

/** The gradients of the bases. Base b has the entries from `start[b]` up to `start[b + 1]`. */
interface Gradients {
  start: Int32Array;
  /** The place in the block of each entry's input, rising within a base. */
  index: Int32Array;
}

/** The entries of left gradients, by their input: those of column j are from `start[j]` up to `start[j + 1]`. */
interface Meetings {
  start: Int32Array;
  pair: Int32Array;
  left: Int32Array;
  /** The entries of the right gradient that fall in the lower triangle. */
  from: Int32Array;
  to: Int32Array;
}

export interface BlockPlan {
  /** The terms whose right operand depends on the block. */
  terms: Terms;
  /** The pair of bases of each term; NONE if its left operand does not depend on the block. */
  pairOf: Int32Array;
  pairs: number;
  /** The operations whose gradients are needed, in order, and the base of each such slot. */
  slots: Int32Array;
  /** Those of them that are not linear in the block, so that their gradients vary. */
  varying: Int32Array;
  baseOf: Int32Array;
  /** The slot of each base. The block's inputs come first. */
  bases: Int32Array;
  gradients: Gradients;
  meetings: Meetings;
  /** The lower triangle, column by column, with all of the diagonal. */
  starts: Int32Array;
  rows: Int32Array;
  columns: Int32Array;
}

const tooDense = (): Refusal =>
  new Refusal(
    `so many of the effects meet in its terms that their Hessian needs more than ${MOST_ENTRIES} numbers`,
    'Let each term depend on few effects: for a series, make the states the effects, and not their steps',
  );

/** Marks the slots that depend on the block. Comparisons have no slope. */
function dependence({ active, size, op, start, operand }: Graph, block: Int32Array): Uint8Array {
  const depends = new Uint8Array(size);
  for (const input of block) depends[input] = 1;
  for (let k = active; k < size; k++)
    if (op[k] < Op.LESS || op[k] > Op.EQUAL)
      for (let p = start[k]; p < start[k + 1]; p++) depends[k] |= depends[operand[p]];
  return depends;
}

function termsWithin(graph: Graph, depends: Uint8Array): Terms {
  const { slot, left, right } = termsOf(graph);
  const isKept = (_: number, t: number): boolean => depends[graph.operand[right[t]]] === 1;
  return { slot: slot.filter(isKept), left: left.filter(isKept), right: right.filter(isKept) };
}

function neededSlots(graph: Graph, { left, right }: Terms, depends: Uint8Array): Int32Array {
  const { active, size, start, operand } = graph;
  const isNeeded = new Uint8Array(size);
  for (let t = 0; t < left.length; t++) isNeeded[operand[right[t]]] |= depends[operand[left[t]]];
  const slots = new Int32Array(size);
  let first = size;
  for (let k = size - 1; k >= active; k--) {
    if (!isNeeded[k]) continue;
    slots[--first] = k;
    for (let p = start[k]; p < start[k + 1]; p++) isNeeded[operand[p]] = depends[operand[p]];
  }
  return slots.slice(first);
}

function varyingSlots({ size, op, start, operand }: Graph, slots: Int32Array): Int32Array {
  const varies = new Uint8Array(size);
  for (const k of slots) {
    if (op[k] !== Op.SUM) varies[k] = 1;
    for (let p = start[k]; p < start[k + 1]; p++) varies[k] |= varies[operand[p]];
  }
  return slots.filter((k) => varies[k]);
}

function findBases(graph: Graph, block: Int32Array, slots: Int32Array): Pick<BlockPlan, 'baseOf' | 'bases'> {
  const { size, start, operand } = graph;
  const baseOf = new Int32Array(size).fill(NONE);
  const bases = Array.from(block);
  for (let i = 0; i < block.length; i++) baseOf[block[i]] = i;
  for (let at = 0; at < slots.length; at++) {
    const k = slots[at];
    for (let p = start[k]; p < start[k + 1]; p++) {
      const base = baseOf[operand[p]];
      if (base === NONE || base === baseOf[k]) continue;
      if (baseOf[k] !== NONE) {
        baseOf[k] = bases.push(k) - 1;
        break;
      }
      baseOf[k] = base;
    }
  }
  return { baseOf, bases: Int32Array.from(bases) };
}

/** A list of places in the block that grows by rising runs, in each of which no place is repeated. */
class Runs {
  items = new Int32Array(1024);
  readonly start: Int32Array;
  private length = 0;
  private run = 0;
  private readonly seenIn: Int32Array;

  constructor(runs: number, places: number) {
    this.start = new Int32Array(runs + 1);
    this.seenIn = new Int32Array(places).fill(NONE);
  }

  add(place: number): void {
    if (this.seenIn[place] === this.run) return;
    this.seenIn[place] = this.run;
    if (this.length === MOST_ENTRIES) throw tooDense();
    if (this.length === this.items.length) {
      const longer = new Int32Array(2 * this.length);
      longer.set(this.items);
      this.items = longer;
    }
    this.items[this.length++] = place;
  }

  endRun(): void {
    const { items, length } = this;
    const from = this.start[this.run];
    let rising = from + 1;
    while (rising < length && items[rising - 1] < items[rising]) rising++;
    if (rising < length) items.subarray(from, length).sort();
    this.start[++this.run] = length;
  }

  finish(): Int32Array {
    return this.items.slice(0, this.length);
  }
}

function planGradients(
  { start, operand }: Graph,
  n: number,
  baseOf: Int32Array,
  bases: Int32Array,
): Gradients {
  const runs = new Runs(bases.length, n);
  for (let base = 0; base < bases.length; base++) {
    if (base < n) runs.add(base);
    else
      for (let p = start[bases[base]]; p < start[bases[base] + 1]; p++) {
        const source = baseOf[operand[p]];
        if (source === NONE) continue;
        for (let at = runs.start[source]; at < runs.start[source + 1]; at++) runs.add(runs.items[at]);
      }
    runs.endRun();
  }
  return { start: runs.start, index: runs.finish() };
}

/** Gives each term its pair, and lists the two bases of each pair in turn. */
function findPairs(
  { operand }: Graph,
  { left, right }: Terms,
  depends: Uint8Array,
  { baseOf, bases }: Pick<BlockPlan, 'baseOf' | 'bases'>,
): { pairOf: Int32Array; members: number[] } {
  const pairOf = new Int32Array(left.length).fill(NONE);
  const withItself = new Int32Array(bases.length).fill(NONE);
  const withAnother = new Map<number, number>();
  const members: number[] = [];
  for (let t = 0; t < left.length; t++) {
    if (!depends[operand[left[t]]]) continue;
    const a = baseOf[operand[left[t]]];
    const b = baseOf[operand[right[t]]];
    pairOf[t] = a === b ? withItself[a] : (withAnother.get(a * bases.length + b) ?? NONE);
    if (pairOf[t] !== NONE) continue;
    pairOf[t] = members.push(a, b) / 2 - 1;
    if (a === b) withItself[a] = pairOf[t];
    else withAnother.set(a * bases.length + b, pairOf[t]);
  }
  return { pairOf, members };
}

function planMeetings(n: number, members: number[], { start, index }: Gradients): Meetings {
  const starts = new Int32Array(n + 1);
  for (let m = 0; m < members.length; m += 2)
    for (let at = start[members[m]]; at < start[members[m] + 1]; at++) starts[index[at] + 1]++;
  for (let j = 0; j < n; j++) {
    starts[j + 1] += starts[j];
    if (starts[j + 1] > MOST_ENTRIES) throw tooDense();
  }
  const [pair, left, from, to] = Array.from({ length: 4 }, () => new Int32Array(starts[n]));
  const next = starts.slice();
  for (let m = 0; m < members.length; m += 2) {
    const end = start[members[m + 1] + 1];
    for (let at = start[members[m]], first = start[members[m + 1]]; at < start[members[m] + 1]; at++) {
      while (first < end && index[first] < index[at]) first++;
      const meeting = next[index[at]]++;
      pair[meeting] = m / 2;
      left[meeting] = at;
      from[meeting] = first;
      to[meeting] = end;
    }
  }
  return { start: starts, pair, left, from, to };
}

function planTriangle(
  n: number,
  { start, from, to }: Meetings,
  index: Int32Array,
): Pick<BlockPlan, 'starts' | 'rows' | 'columns'> {
  const runs = new Runs(n, n);
  for (let j = 0; j < n; j++) {
    runs.add(j);
    for (let m = start[j]; m < start[j + 1]; m++)
      for (let at = from[m]; at < to[m]; at++) runs.add(index[at]);
    runs.endRun();
  }
  const rows = runs.finish();
  const columns = new Int32Array(rows.length);
  for (let j = 0; j < n; j++) columns.fill(j, runs.start[j], runs.start[j + 1]);
  return { starts: runs.start, rows, columns };
}

/** 1 for each input that is only ever added to what depends on the block before it goes into another operation. */
export function findOffsets(graph: Graph, block: Int32Array): Float64Array {
  const { inputs, active, size, op, start, operand } = graph;
  const depends = dependence(graph, block);
  const isBent = new Uint8Array(size);
  for (let k = size - 1; k >= active; k--)
    if (isBent[k] || op[k] !== Op.SUM)
      for (let p = start[k]; p < start[k + 1]; p++) isBent[operand[p]] |= 1 - depends[operand[p]];
  return Float64Array.from(isBent.subarray(0, inputs), (flag) => 1 - flag);
}

/** The plan for the block of these inputs. It throws a refusal if there is none. */
export function planBlock(graph: Graph, block: Int32Array): BlockPlan {
  const depends = dependence(graph, block);
  for (const [k, call] of graph.calls)
    if (depends[k] && !call.primitive)
      throw new Refusal(
        'an effect goes into a helper that cannot be read, whose third derivative is needed',
        'Write that helper as plain arithmetic, or take it from @optx/distributions',
      );
  const terms = termsWithin(graph, depends);
  const slots = neededSlots(graph, terms, depends);
  const found = findBases(graph, block, slots);
  const gradients = planGradients(graph, block.length, found.baseOf, found.bases);
  const { pairOf, members } = findPairs(graph, terms, depends, found);
  const meetings = planMeetings(block.length, members, gradients);
  const triangle = planTriangle(block.length, meetings, gradients.index);
  const varying = varyingSlots(graph, slots);
  return {
    terms,
    pairOf,
    pairs: members.length / 2,
    slots,
    varying,
    ...found,
    gradients,
    meetings,
    ...triangle,
  };
}
