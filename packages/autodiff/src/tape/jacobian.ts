// Jacobians. Each row is a reverse sweep over only the slots that it depends on, which also gives its exact
// pattern. Where rows share so much that this would cost more, each column is a forward sweep.
import { type Graph, isConstant } from './compile.js';
import { pullBack, sweepForward } from './sweeps.js';
import { type Entries, fromColumns } from './triplets.js';

// The lists of all rows together may take 120 MB.
const MOST_LISTED = 3e7;

/** The slots on which each of some slots depends, and the pattern that follows. */
export interface RowPlan {
  /** Row i lists its inputs and then its operations, in order, from `listStart[i]`. */
  lists: Int32Array;
  listStart: Int32Array;
  /** Row i has the entries from `rowStart[i]` up to `rowStart[i + 1]`. */
  rowStart: Int32Array;
  rows: Int32Array;
  columns: Int32Array;
}

/** The plan for the rows of these slots, unless a sweep for each column is cheaper. */
export function planRows(graph: Graph, slots: ArrayLike<number>): RowPlan | undefined {
  const { inputs, size, start, operand } = graph;
  const seenBy = new Int32Array(size).fill(-1);
  const listStart = new Int32Array(slots.length + 1);
  const rowStart = new Int32Array(slots.length + 1);
  let lists = new Int32Array(2 * size);
  let allowance = inputs * (operand.length + size + slots.length);
  let end = 0;
  for (let i = 0; i < slots.length; i++) {
    if (end + size > lists.length) {
      const longer = new Int32Array(2 * lists.length);
      longer.set(lists);
      lists = longer;
    }
    let entries = 0;
    if (!isConstant(graph, slots[i])) lists[end++] = slots[i];
    for (let next = listStart[i]; next < end; next++) {
      const k = lists[next];
      if (k < inputs) entries++;
      allowance -= 1 + start[k + 1] - start[k];
      for (let p = start[k]; p < start[k + 1]; p++) {
        if (seenBy[operand[p]] === i || isConstant(graph, operand[p])) continue;
        seenBy[operand[p]] = i;
        lists[end++] = operand[p];
      }
    }
    if (allowance < 0 || end > MOST_LISTED) return undefined;
    lists.subarray(listStart[i], end).sort();
    listStart[i + 1] = end;
    rowStart[i + 1] = rowStart[i] + entries;
  }
  const rows = new Int32Array(rowStart[slots.length]);
  const columns = new Int32Array(rows.length);
  for (let i = 0; i < slots.length; i++) {
    for (let at = rowStart[i]; at < rowStart[i + 1]; at++) {
      rows[at] = i;
      columns[at] = lists[listStart[i] + at - rowStart[i]];
    }
  }
  return { lists, listStart, rowStart, rows, columns };
}

/** The values of a plan's entries. `adjoint` is scratch. */
export function sweepRows(graph: Graph, plan: RowPlan, adjoint: Float64Array): Float64Array {
  const { lists, listStart, rowStart, columns } = plan;
  const values = new Float64Array(columns.length);
  adjoint.fill(0);
  for (let i = 0; i + 1 < rowStart.length; i++) {
    const last = listStart[i + 1] - 1;
    if (last < listStart[i]) continue;
    adjoint[lists[last]] = 1;
    for (let at = last; at >= listStart[i] + rowStart[i + 1] - rowStart[i]; at--) {
      pullBack(graph, adjoint, lists[at]);
      adjoint[lists[at]] = 0;
    }
    for (let at = rowStart[i]; at < rowStart[i + 1]; at++) {
      values[at] = adjoint[columns[at]];
      adjoint[columns[at]] = 0;
    }
  }
  return values;
}

/** The Jacobian of the outputs, a column at a time. `tangent` is scratch. */
export function sweepColumns(graph: Graph, tangent: Float64Array): Entries {
  const { inputs, outputs } = graph;
  const axis = new Float64Array(inputs);
  const column = new Float64Array(outputs.length);
  return fromColumns(inputs, (j) => {
    sweepForward(graph, axis.fill(0).fill(1, j, j + 1), tangent);
    for (let i = 0; i < outputs.length; i++) column[i] = tangent[outputs[i]];
    return column;
  });
}
