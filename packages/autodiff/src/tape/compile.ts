// Turns a recording into a graph that is quick to replay. Dead nodes go, and each chain of sums and scalings
// becomes one node. Terms keep their order, so a replay has the very bits of the function itself.
import {
  ADD,
  CONSTANT,
  HYPOT,
  OPAQUE,
  type Opaque,
  type Recording,
  SCALE,
  SELECT,
  SHIFT,
  SUM,
} from './operations.js';

/** Slots hold the inputs, then the constants, then from `first` on the operations. */
export interface Graph {
  inputs: number;
  first: number;
  size: number;
  op: Uint8Array;
  /** Slot k has the edges from `start[k]` up to `start[k + 1]`. */
  start: Int32Array;
  /** For each edge, the operand's slot and the partial derivative by it. */
  operand: Int32Array;
  partial: Float64Array;
  value: Float64Array;
  /** For a selection, the slot of its comparison. */
  condition: Int32Array;
  opaque: Map<number, Opaque>;
  /** As in a recording, but of slots. */
  guards: Int32Array;
  outputs: Int32Array;
}

/** Stands for the constant 1 until slots are given out. */
const ONE = -1;

function countUses({ size, op, a, b, c, calls }: Recording, outputs: readonly number[]) {
  const uses = new Int32Array(size);
  let edges = 0;
  for (let k = 0; k < size; k++) {
    if (a[k] >= 0) uses[a[k]]++;
    if (b[k] >= 0) uses[b[k]]++;
    edges += op[k] === ADD || op[k] === SHIFT || b[k] >= 0 ? 2 : 1;
    if (op[k] !== HYPOT && op[k] !== OPAQUE) continue;
    for (const node of calls[c[k]].operands) uses[node]++;
    edges += calls[c[k]].operands.length;
  }
  for (const node of outputs) uses[node]++;
  return { uses, edges };
}

/** The nodes that are needed and their edges. Both are found from the last to the first. */
function gatherEdges(recording: Recording, outputs: readonly number[]) {
  const { inputs, size, op, a, b, c, calls, guards } = recording;
  const { uses, edges } = countUses(recording, outputs);
  const needed = new Uint8Array(size);
  const firstEdge = new Int32Array(size);
  const operand = new Int32Array(edges);
  const partial = new Float64Array(edges);
  let at = edges;
  const addEdge = (node: number, factor: number): void => {
    operand[--at] = node;
    partial[at] = factor;
    if (node !== ONE) needed[node] = 1;
  };
  const addTerm = (node: number, sign: number): void =>
    op[node] === SCALE ? addEdge(a[node], sign * c[node]) : addEdge(node, sign);
  const continuesSum = (node: number): boolean =>
    uses[node] === 1 && (op[node] === ADD || op[node] === SHIFT);
  const addSum = (last: number): void => {
    let node = last;
    do {
      // Addition commutes, so the running total may be either operand.
      const isSwapped = op[node] === ADD && c[node] === 1 && !continuesSum(a[node]) && continuesSum(b[node]);
      if (op[node] === SHIFT) addEdge(ONE, c[node]);
      else addTerm(isSwapped ? a[node] : b[node], c[node]);
      node = isSwapped ? b[node] : a[node];
    } while (continuesSum(node));
    addTerm(node, 1);
  };

  for (const node of outputs) needed[node] = 1;
  for (const guard of guards) needed[guard < 0 ? ~guard : guard] = 1;
  for (let k = size - 1; k >= inputs; k--) {
    if (!needed[k] || op[k] === CONSTANT) continue;
    if (op[k] === ADD || op[k] === SHIFT) addSum(k);
    else if (op[k] === SCALE) addEdge(a[k], c[k]);
    else if (op[k] === HYPOT || op[k] === OPAQUE) {
      const { operands } = calls[c[k]];
      for (let i = operands.length - 1; i >= 0; i--) addEdge(operands[i], 0);
    } else {
      if (op[k] === SELECT) needed[c[k]] = 1;
      if (b[k] >= 0) addEdge(b[k], 0);
      addEdge(a[k], 0);
    }
    firstEdge[k] = at;
  }
  return { needed, firstEdge, unused: at, operand: operand.slice(at), partial: partial.slice(at) };
}

/** The graph that computes these nodes of a recording, and its guards. */
export function compile(recording: Recording, outputs: readonly number[]): Graph {
  const { inputs, size: nodes, op, c, calls } = recording;
  const { needed, firstEdge, unused, operand, partial } = gatherEdges(recording, outputs);
  const slot = new Int32Array(nodes);
  let size = inputs + 1;
  for (let k = 0; k < inputs; k++) slot[k] = k;
  for (let k = inputs; k < nodes; k++) if (needed[k] && op[k] === CONSTANT) slot[k] = size++;
  const first = size;
  for (let k = inputs; k < nodes; k++) if (needed[k] && op[k] !== CONSTANT) slot[k] = size++;
  for (let p = 0; p < operand.length; p++) operand[p] = operand[p] === ONE ? inputs : slot[operand[p]];

  const graph: Graph = {
    inputs,
    first,
    size,
    op: new Uint8Array(size),
    start: new Int32Array(size + 1),
    operand,
    partial,
    value: new Float64Array(size),
    condition: new Int32Array(size),
    opaque: new Map(),
    guards: Int32Array.from(recording.guards.map((guard) => (guard < 0 ? ~slot[~guard] : slot[guard]))),
    outputs: Int32Array.from(outputs.map((node) => slot[node])),
  };
  graph.value[inputs] = 1;
  graph.start[size] = operand.length;
  for (let k = inputs; k < nodes; k++) {
    if (!needed[k]) continue;
    graph.op[slot[k]] = op[k] >= SCALE && op[k] <= ADD ? SUM : op[k];
    if (op[k] === CONSTANT) graph.value[slot[k]] = c[k];
    else graph.start[slot[k]] = firstEdge[k] - unused;
    if (op[k] === SELECT) graph.condition[slot[k]] = slot[c[k]];
    if (op[k] === OPAQUE) graph.opaque.set(slot[k], calls[c[k]].opaque as Opaque);
  }
  return graph;
}
