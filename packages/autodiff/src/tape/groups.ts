// Puts a graph's operations in groups that a kernel runs as one loop. Each operation gets a level above those of
// its operands, and a group is the operations of one kind on one level: level scheduling, as in Anderson and Saad
// (1989), Int. J. High Speed Comput. 1, 73. The result is an ordinary graph in another order, so whatever sweeps
// a graph in JavaScript sweeps this one too.
import { type Graph, isConstant, reorder, viewOf } from './compile.js';
import { loadKernels, noteRun } from './kernels.js';
import { CALL, EQUAL, LESS, type Replay, SELECT, SUM } from './operations.js';
import { replaySlots } from './replay.js';

// The kinds of group beside the operations: any slots one by one, and sums that share their operands.
const MIXED = 0;
const DENSE = 1;
// Where an operand lies from one slot of a group to the next, for groups with few operands.
const MOST_COLUMNS = 3;
const ANYWHERE = 0;
const IN_A_ROW = 1;
const IN_ONE_SLOT = 2;
const UNNEEDED = 3;
// The numbers that describe a group, as assembly/tape.ts reads them.
const GROUP = 5;
// A loop of its own does not pay for fewer slots than this, nor a dense product for fewer operands.
const FEWEST = 4;
// An operation with this many of its kind on its earliest level stays there.
const ENOUGH_COMPANY = 8;
// More than there are operations.
const KINDS = 64;

/** The level of each slot: its earliest if it has company there, and otherwise its latest. */
function levelsOf({ active, size, op, start, operand, condition }: Graph): Int32Array {
  const level = new Int32Array(size);
  let top = 0;
  for (let k = active; k < size; k++) {
    let deepest = op[k] === SELECT ? level[condition[k]] : 0;
    for (let p = start[k]; p < start[k + 1]; p++) deepest = Math.max(deepest, level[operand[p]]);
    level[k] = deepest + 1;
    top = Math.max(top, level[k]);
  }
  const company = new Uint8ClampedArray((top + 1) * KINDS);
  for (let k = active; k < size; k++) company[level[k] * KINDS + op[k]]++;
  // What hangs on each step of a recurrence, such as its logarithms, so comes together at the end.
  const latest = new Int32Array(size).fill(top);
  for (let k = size - 1; k >= active; k--) {
    if (company[level[k] * KINDS + op[k]] < ENOUGH_COMPANY) level[k] = latest[k];
    if (op[k] === SELECT) latest[condition[k]] = Math.min(latest[condition[k]], level[k] - 1);
    for (let p = start[k]; p < start[k + 1]; p++)
      latest[operand[p]] = Math.min(latest[operand[p]], level[k] - 1);
  }
  return level;
}

/** A number for each slot, the same for those that can share a loop. A long sum's tells its list of operands. */
function kindsOf({ active, size, op, start, operand }: Graph): Int32Array {
  const kinds = new Int32Array(size);
  const firstWithHash = new Map<number, number>();
  for (let k = active; k < size; k++) {
    const [from, arity] = [start[k], start[k + 1] - start[k]];
    kinds[k] = op[k] + KINDS * (op[k] === CALL ? 0 : arity);
    if (op[k] !== SUM || arity < FEWEST) continue;
    let hash = arity;
    for (let p = from; p < from + arity; p++) hash = (Math.imul(hash, 0x9e3779b1) + operand[p]) >> 1;
    const like = firstWithHash.get(hash) ?? k;
    firstWithHash.set(hash, like);
    let isAlike = start[like + 1] - start[like] === arity;
    for (let j = 0; isAlike && j < arity; j++) isAlike = operand[from + j] === operand[start[like] + j];
    if (isAlike) kinds[k] = -like;
  }
  return kinds;
}

/** The slots in their new order, and their groups. */
function schedule(graph: Graph): { order: Int32Array; groups: number[] } {
  const { active, size, op, start } = graph;
  const kinds = kindsOf(graph);
  const levels: (Map<number, number[]> | undefined)[] = [];
  const level = levelsOf(graph);
  for (let k = active; k < size; k++) {
    while (levels.length <= level[k]) levels.push(undefined);
    const byKind = levels[level[k]] ?? new Map<number, number[]>();
    levels[level[k]] = byKind;
    const slots = byKind.get(kinds[k]);
    if (slots) slots.push(k);
    else byKind.set(kinds[k], [k]);
  }
  const order = new Int32Array(size - active);
  const groups: number[] = [];
  let next = active;
  for (const byKind of levels) {
    for (const [kind, slots] of byKind ?? []) {
      const [k, from] = [slots[0], next];
      for (const slot of slots) order[next++ - active] = slot;
      if (slots.length >= FEWEST)
        groups.push(kind < 0 ? DENSE : op[k], from, next, op[k] === CALL ? 0 : start[k + 1] - start[k], 0);
      else if (groups.at(-GROUP) === MIXED) groups[groups.length - 3] = next;
      else groups.push(MIXED, from, next, 0, 0);
    }
  }
  return { order, groups };
}

/** Where operand j lies in a group's slots. It needs no adjoint if it is a constant, or is only compared. */
function placeOf(graph: Graph, from: number, to: number, j: number): number {
  const slots = Array.from({ length: to - from }, (_, i) => graph.operand[graph.start[from + i] + j]);
  const isCompared = graph.op[from] >= LESS && graph.op[from] <= EQUAL;
  if (isCompared || slots.every((slot) => isConstant(graph, slot))) return UNNEEDED;
  if (slots.every((slot) => slot === slots[0])) return IN_ONE_SLOT;
  return slots.every((slot, i) => slot === slots[0] + i) ? IN_A_ROW : ANYWHERE;
}

function notePlaces(graph: Graph, groups: number[]): void {
  for (let at = 0; at < groups.length; at += GROUP) {
    const [from, to, arity] = groups.slice(at + 1, at + 4);
    for (let j = 0; j < arity && arity <= MOST_COLUMNS; j++)
      groups[at + 4] |= placeOf(graph, from, to, j) << (2 * j);
  }
}

/** The same graph in groups, with its kernels; or nothing where they cannot be had. */
export function inGroups(graph: Graph): Graph | undefined {
  const { size, start, operand } = graph;
  const { order, groups } = schedule(graph);
  let widest = 0;
  for (let k = 0; k < size; k++) widest = Math.max(widest, start[k + 1] - start[k]);
  // Three vectors and three lists by slot, a vector and a list by edge, and a little for odd ends.
  const room = Math.ceil(4.125 * size + 1.5 * operand.length + groups.length / 2) + widest + 16;
  let current: Replay;
  const kernels = loadKernels(room, (from, to) => replaySlots(grouped, from, to, current));
  if (!kernels) return undefined;
  const { take } = kernels;
  const grouped = reorder(graph, order, take);
  notePlaces(grouped, groups);
  const table = viewOf(Int32Array, groups.length, take);
  table.set(groups);
  const { op, partial, value, condition } = grouped;
  const arrays = [op, grouped.start, grouped.operand, partial, value, condition, take(widest + 2), table];
  kernels.bindGraph(...arrays.map(({ byteOffset }) => byteOffset), groups.length / GROUP);
  grouped.kernels = {
    adjoint: take(size),
    tangent: take(size),
    replay(replay, last) {
      current = replay;
      noteRun(replay, kernels, kernels.replay(last));
    },
    sweepBack: ({ byteOffset }) => kernels.sweepBack(byteOffset),
    sweepForward: ({ byteOffset }) => kernels.sweepForward(byteOffset),
  };
  return grouped;
}
