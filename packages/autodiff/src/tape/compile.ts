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
  /** Replays at least the slots up to `last`. */
  replay(replay: Replay, last: number): void;
  sweepBack(adjoint: Float64Array): void;
  sweepForward(tangent: Float64Array): void;
}

/** Stands for the constant 1 until slots are given out. */
const ONE = -1;

const isSum = (op: number): boolean => op === ADD || op === SHIFT;

/** One compilation. Each pass is a small function of its own, since each runs once and must warm up quickly. */
class Compiler {
  /** How often each node is used, up to 255. */
  private readonly uses: Uint8ClampedArray;
  private readonly needed: Uint8Array;
  /** For a needed node, its first edge; and later its slot. */
  private readonly place: Int32Array;
  /** The edges are found from the last to the first, and so fill these from the end down to `at`. */
  private readonly operand: Int32Array;
  private readonly partial: Float64Array;
  private at: number;
  private constants = 0;
  private operations = 0;

  constructor(
    private readonly recording: Recording,
    private readonly outputs: readonly number[],
  ) {
    const { size, calls, guards } = recording;
    this.uses = new Uint8ClampedArray(size);
    this.needed = new Uint8Array(size);
    this.place = new Int32Array(size);
    this.at = 2 * size;
    for (const { operands } of calls) {
      this.at += operands.length;
      for (const node of operands) this.uses[node]++;
    }
    this.operand = new Int32Array(this.at);
    this.partial = new Float64Array(this.at);
    for (const node of outputs) {
      this.uses[node]++;
      this.needed[node] = 1;
    }
    for (const guard of guards) this.needed[guard < 0 ? ~guard : guard] = 1;
  }

  compile(): Graph {
    const { inputs, data, a, b, size: nodes, guards } = this.recording;
    countUses(a, nodes, this.uses);
    countUses(b, nodes, this.uses);
    this.gatherEdges();
    const first = inputs + 1 + data + this.constants;
    const size = first + this.operations;
    const graph: Graph = {
      inputs,
      first,
      active: first,
      size,
      op: new Uint8Array(size),
      start: new Int32Array(size + 1),
      operand: this.operand.subarray(this.at),
      partial: this.partial.subarray(this.at),
      value: new Float64Array(size),
      condition: new Int32Array(size),
      calls: new Map(),
      guards: Int32Array.from(guards),
      outputs: Int32Array.from(this.outputs),
      kernels: undefined,
    };
    graph.value[inputs] = 1;
    graph.start[size] = graph.operand.length;
    this.giveSlots(graph);
    toSlots(graph.operand, this.place, inputs);
    toSlots(graph.outputs, this.place, inputs);
    graph.guards = graph.guards.map((guard) => (guard < 0 ? ~this.place[~guard] : this.place[guard]));
    return graph;
  }

  private gatherEdges(): void {
    const { inputs, data, size } = this.recording;
    const { needed } = this;
    for (let k = size - 1; k >= inputs + data; k--) if (needed[k]) this.addNode(k);
  }

  private addNode(k: number): void {
    const { op, a, b, c, calls } = this.recording;
    if (op[k] === CONSTANT) {
      this.constants++;
      return;
    }
    if (isSum(op[k])) this.addSum(k);
    else if (op[k] === SCALE) this.addEdge(a[k], c[k]);
    else if (op[k] === HYPOT || op[k] === CALL) {
      const { operands } = calls[c[k]];
      for (let i = operands.length - 1; i >= 0; i--) this.addEdge(operands[i], 0);
    } else {
      if (op[k] === SELECT) this.needed[c[k]] = 1;
      if (b[k] >= 0) this.addEdge(b[k], 0);
      this.addEdge(a[k], 0);
    }
    this.place[k] = this.at;
    this.operations++;
  }

  private addSum(last: number): void {
    const { op, a, b, c } = this.recording;
    let node = last;
    do {
      // Addition commutes, so the running total may be either operand.
      const isSwapped =
        op[node] === ADD && c[node] === 1 && !this.continuesSum(a[node]) && this.continuesSum(b[node]);
      if (op[node] === SHIFT) this.addEdge(ONE, c[node]);
      else this.addTerm(isSwapped ? a[node] : b[node], c[node]);
      node = isSwapped ? b[node] : a[node];
    } while (this.continuesSum(node));
    this.addTerm(node, 1);
  }

  private continuesSum(node: number): boolean {
    return this.uses[node] === 1 && isSum(this.recording.op[node]);
  }

  private addTerm(node: number, sign: number): void {
    const { op, a, c } = this.recording;
    if (op[node] === SCALE) this.addEdge(a[node], sign * c[node]);
    else this.addEdge(node, sign);
  }

  private addEdge(node: number, factor: number): void {
    this.operand[--this.at] = node;
    this.partial[this.at] = factor;
    if (node !== ONE) this.needed[node] = 1;
  }

  private giveSlots(graph: Graph): void {
    const { inputs, data, size, op, c, calls } = this.recording;
    const { needed, place, at } = this;
    let constant = inputs + 1 + data;
    let slot = graph.first;
    for (let k = 0; k < size; k++) {
      if (k < inputs + data) place[k] = k < inputs ? k : k + 1;
      else if (needed[k] && op[k] === CONSTANT) {
        graph.value[constant] = c[k];
        place[k] = constant++;
      } else if (needed[k]) {
        graph.op[slot] = op[k] <= ADD ? SUM : op[k];
        graph.start[slot] = place[k] - at;
        if (op[k] === SELECT) graph.condition[slot] = place[c[k]];
        if (op[k] === CALL) graph.calls.set(slot, calls[c[k]].call as Call);
        place[k] = slot++;
      }
    }
  }
}

function countUses(operands: Int32Array, size: number, uses: Uint8ClampedArray): void {
  for (let k = 0; k < size; k++) if (operands[k] >= 0) uses[operands[k]]++;
}

function toSlots(nodes: Int32Array, slot: Int32Array, one: number): void {
  for (let p = 0; p < nodes.length; p++) nodes[p] = nodes[p] === ONE ? one : slot[nodes[p]];
}

/** The graph that computes these nodes of a recording, and its guards. Its data are yet to be loaded. */
export function compile(recording: Recording, outputs: readonly number[]): Graph {
  const graph = new Compiler(recording, outputs).compile();
  return recording.data ? withPassiveFirst(graph) : graph;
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
