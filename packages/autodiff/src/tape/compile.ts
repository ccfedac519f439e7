// Turns a recording into a graph that is quick to replay. Dead nodes go, and each chain of sums and scalings
// becomes one node. Terms keep their order, so a replay has the very bits of the function itself.
import {
  ADD,
  CALL,
  type Call,
  CONSTANT,
  HYPOT,
  type Recording,
  type Replay,
  SCALE,
  SELECT,
  SHIFT,
  SUM,
} from './operations.js';

/**
 * Slots hold the inputs, the number 1, the data and the constants. From `first` on they hold the operations on
 * those last three alone, and from `active` on the operations that depend on the inputs.
 */
export interface Graph {
  inputs: number;
  first: number;
  active: number;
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
  calls: Map<number, Call>;
  /** As in a recording, but of slots. */
  guards: Int32Array;
  outputs: Int32Array;
  /** Set once the operations have been put in groups. */
  kernels?: GraphKernels;
}

/** The replay and the sweeps of one graph in WebAssembly. */
export interface GraphKernels {
  /** The vectors that the sweeps can work on, with a number for each slot. */
  adjoint: Float64Array;
  tangent: Float64Array;
  replay(replay: Replay): void;
  sweepBack(adjoint: Float64Array): void;
  sweepForward(tangent: Float64Array): void;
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
    if (op[k] !== HYPOT && op[k] !== CALL) continue;
    for (const node of calls[c[k]].operands) uses[node]++;
    edges += calls[c[k]].operands.length;
  }
  for (const node of outputs) uses[node]++;
  return { uses, edges };
}

/** The nodes that are needed and their edges. Both are found from the last to the first. */
function gatherEdges(recording: Recording, outputs: readonly number[]) {
  const { inputs, data, size, op, a, b, c, calls, guards } = recording;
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
  for (let k = size - 1; k >= inputs + data; k--) {
    if (!needed[k] || op[k] === CONSTANT) continue;
    if (op[k] === ADD || op[k] === SHIFT) addSum(k);
    else if (op[k] === SCALE) addEdge(a[k], c[k]);
    else if (op[k] === HYPOT || op[k] === CALL) {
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

/** The graph that computes these nodes of a recording, and its guards. Its data are yet to be loaded. */
export function compile(recording: Recording, outputs: readonly number[]): Graph {
  const { inputs, data, size: nodes, op, c, calls } = recording;
  const { needed, firstEdge, unused, operand, partial } = gatherEdges(recording, outputs);
  const given = inputs + data;
  const slot = new Int32Array(nodes);
  for (let k = 0; k < given; k++) slot[k] = k < inputs ? k : k + 1;
  let size = given + 1;
  for (let k = given; k < nodes; k++) if (needed[k] && op[k] === CONSTANT) slot[k] = size++;
  const first = size;
  for (let k = given; k < nodes; k++) if (needed[k] && op[k] !== CONSTANT) slot[k] = size++;
  for (let p = 0; p < operand.length; p++) operand[p] = operand[p] === ONE ? inputs : slot[operand[p]];

  const graph: Graph = {
    inputs,
    first,
    active: first,
    size,
    op: new Uint8Array(size),
    start: new Int32Array(size + 1),
    operand,
    partial,
    value: new Float64Array(size),
    condition: new Int32Array(size),
    calls: new Map(),
    guards: Int32Array.from(recording.guards.map((guard) => (guard < 0 ? ~slot[~guard] : slot[guard]))),
    outputs: Int32Array.from(outputs.map((node) => slot[node])),
    kernels: undefined,
  };
  graph.value[inputs] = 1;
  graph.start[size] = operand.length;
  for (let k = given; k < nodes; k++) {
    if (!needed[k]) continue;
    graph.op[slot[k]] = op[k] >= SCALE && op[k] <= ADD ? SUM : op[k];
    if (op[k] === CONSTANT) graph.value[slot[k]] = c[k];
    else graph.start[slot[k]] = firstEdge[k] - unused;
    if (op[k] === SELECT) graph.condition[slot[k]] = slot[c[k]];
    if (op[k] === CALL) graph.calls.set(slot[k], calls[c[k]].call as Call);
  }
  return data ? withPassiveFirst(graph) : graph;
}

/** The graph with the operations that no input reaches before the others. */
function withPassiveFirst(graph: Graph): Graph {
  const { inputs, first, size, op, start, operand, condition } = graph;
  const isActive = new Uint8Array(size).fill(1, 0, inputs);
  const [passive, active]: number[][] = [[], []];
  for (let k = first; k < size; k++) {
    if (op[k] === SELECT) isActive[k] = isActive[condition[k]];
    for (let p = start[k]; p < start[k + 1]; p++) isActive[k] |= isActive[operand[p]];
    (isActive[k] ? active : passive).push(k);
  }
  return reorder({ ...graph, active: first + passive.length }, passive.concat(active));
}

/** A copy of the graph whose last slots are those of `order`. `take` lends the arrays that kernels read. */
export function reorder(
  graph: Graph,
  order: ArrayLike<number>,
  take = (doubles: number): Float64Array => new Float64Array(doubles),
): Graph {
  const { size, start, operand, partial } = graph;
  const kept = size - order.length;
  const slot = new Int32Array(size);
  for (let k = 0; k < size; k++) slot[k < kept ? k : order[k - kept]] = k;
  const moved: Graph = {
    ...graph,
    op: viewOf(Uint8Array, size, take),
    start: viewOf(Int32Array, size + 1, take),
    operand: viewOf(Int32Array, operand.length, take),
    partial: take(operand.length),
    value: take(size),
    condition: viewOf(Int32Array, size, take),
    calls: new Map([...graph.calls].map(([k, call]) => [slot[k], call])),
    guards: graph.guards.map((guard) => (guard < 0 ? ~slot[~guard] : slot[guard])),
    outputs: graph.outputs.map((k) => slot[k]),
  };
  let edge = 0;
  for (let to = 0; to < size; to++) {
    const k = to < kept ? to : order[to - kept];
    moved.op[to] = graph.op[k];
    moved.value[to] = graph.value[k];
    moved.condition[to] = slot[graph.condition[k]];
    moved.start[to] = edge;
    for (let p = start[k]; p < start[k + 1]; p++, edge++) {
      moved.operand[edge] = slot[operand[p]];
      moved.partial[edge] = partial[p];
    }
  }
  moved.start[size] = edge;
  return moved;
}

/** An array of whole numbers in memory that is lent by the double. */
export function viewOf<View>(
  kind: { new (buffer: ArrayBuffer, offset: number, length: number): View; BYTES_PER_ELEMENT: number },
  length: number,
  take: (doubles: number) => Float64Array,
): View {
  const { buffer, byteOffset } = take(Math.ceil((length * kind.BYTES_PER_ELEMENT) / 8));
  return new kind(buffer as ArrayBuffer, byteOffset, length);
}

/** Whether a slot holds a number that does not depend on the inputs. */
export const isConstant = ({ inputs, active }: Graph, slot: number): boolean =>
  slot >= inputs && slot < active;

/** The values of the operands of slot k. */
export function operandsOf({ start, operand, value }: Graph, k: number): number[] {
  const values: number[] = [];
  for (let p = start[k]; p < start[k + 1]; p++) values.push(value[operand[p]]);
  return values;
}
