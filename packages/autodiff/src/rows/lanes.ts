// One row's graph on a block of rows at once. Each slot is then a run of numbers, one for each row in its lane,
// and each operation is one step of a kernel. The twin is the graph's own replay, a row at a time.
import { type Graph, isConstant, viewOf } from '../tape/compile.js';
import { type Kernels, loadKernels, noteRun } from '../tape/kernels.js';
import { MULTIPLY, Replay, SELECT, SQUARE, SUM } from '../tape/operations.js';
import { replaySlots } from '../tape/replay.js';

/** The rows in a block, as in assembly/tape.ts: few enough that a row's slots stay in the processor's cache. */
export const LANES = 32;

// The kinds of step beside the operations: y = c·a·b, y += c·a·b, and the same where an exact zero wins.
const SET = 0;
const ADD = 1;
const CHAIN = 2;
const DOUBLES_IN_STEP = 4;

/** y, a and b count runs of lanes. An operation finds its operands from a on, and has its slot in b. */
type Step = [kind: number, y: number, a: number, b: number, c: number, arity?: number, isActive?: boolean];

/** The steps of a replay and of a reverse sweep, and the runs that they work on. */
class Program {
  readonly forward: Step[] = [];
  readonly back: Step[] = [];
  /** The run of each slot's values and adjoints, and of the first of its partial derivatives. */
  readonly runOf: Int32Array;
  readonly adjointOf: Int32Array;
  readonly partialOf: Int32Array;
  /** The adjoints of the inputs begin here, and those of the operations follow. */
  readonly firstAdjoint: number;
  runs = 0;
  /** Marks the products that a sum takes in as its terms, so that they are never stored. */
  private readonly isTerm: Uint8Array;

  constructor(
    private readonly graph: Graph,
    /** The slots below this are known to be finite. */
    private readonly finite: number,
  ) {
    const { inputs, first, active, size, op, start } = graph;
    this.isTerm = termsAmong(graph);
    [this.runOf, this.adjointOf, this.partialOf] = [0, 1, 2].map(() => new Int32Array(size));
    for (let k = 0; k < size; k++) if (!this.isTerm[k]) this.runOf[k] = this.runs++;
    for (let k = first; k < size; k++) {
      this.partialOf[k] = this.runs;
      if (op[k] !== SUM && !isProduct(op[k])) this.runs += start[k + 1] - start[k];
    }
    this.firstAdjoint = this.runs;
    for (let k = 0; k < size; k++)
      if (k < inputs || (k >= active && !this.isTerm[k])) this.adjointOf[k] = this.runs++;
    for (let k = first; k < size; k++) if (!this.isTerm[k]) this.add(k);
    this.back.reverse();
  }

  private add(k: number): void {
    const { inputs: one, active, op, start, operand, partial, condition } = this.graph;
    const { runOf } = this;
    const [from, arity] = [start[k], start[k + 1] - start[k]];
    const factorsOf = (slot: number) => [operand[start[slot]], operand[start[slot + 1] - 1]];
    if (op[k] === SUM || isProduct(op[k])) {
      for (let j = 0; j < (op[k] === SUM ? arity : 1); j++) {
        const [term, c] = op[k] === SUM ? [operand[from + j], partial[from + j]] : [k, 1];
        const [a, b] = term === k || this.isTerm[term] ? factorsOf(term) : [term, one];
        this.forward.push([j ? ADD : SET, runOf[k], runOf[a], runOf[b], c]);
        this.pull(k, a, runOf[b], c, b < this.finite);
        this.pull(k, b, runOf[a], c, a < this.finite);
      }
      return;
    }
    for (let j = 0; j < arity; j++) {
      this.forward.push([SET, this.partialOf[k] + j, runOf[operand[from + j]], runOf[one], 1]);
      this.pull(k, operand[from + j], this.partialOf[k] + j, 1, false);
    }
    if (op[k] === SELECT) this.forward.push([SET, runOf[k], runOf[condition[k]], runOf[one], 1]);
    this.forward.push([op[k], runOf[k], this.partialOf[k], k, 0, arity, k >= active]);
  }

  /** Hands the adjoint of slot k, times c and the run `slope`, on to an operand. */
  private pull(k: number, to: number, slope: number, c: number, isSafe: boolean): void {
    if (!isConstant(this.graph, to))
      this.back.push([isSafe ? ADD : CHAIN, this.adjointOf[to], this.adjointOf[k], slope, c]);
  }
}

const isProduct = (op: number): boolean => op === MULTIPLY || op === SQUARE;

/** Marks the products whose only use is in a sum. */
function termsAmong({ first, size, op, start, operand, outputs }: Graph): Uint8Array {
  const uses = new Uint8ClampedArray(size);
  uses[outputs[0]] = 2;
  for (let k = first; k < size; k++)
    for (let p = start[k]; p < start[k + 1]; p++) uses[operand[p]] += op[k] === SUM ? 1 : 2;
  return Uint8Array.from(uses, (count, k) => +(count === 1 && isProduct(op[k])));
}

// A longer graph would no longer fit the cache, and gains nothing from lanes.
const MOST_SLOTS = 50_000;
// The second flag of assembly/operations.ts is always heeded, and this one only for what depends on the inputs.
const SPECIAL = 1;

export class Lanes {
  private readonly runs: Float64Array;
  /** The addresses at which the replay begins, the sweep begins, and the sweep ends. */
  private readonly addresses: number[];
  private replay = new Replay('quick');

  private constructor(
    private readonly graph: Graph,
    private readonly program: Program,
    private readonly kernels: Kernels,
  ) {
    const { forward, back } = program;
    this.runs = kernels.take(program.runs * LANES);
    for (let k = graph.inputs; k < graph.first; k++)
      this.runs.fill(graph.value[k], k * LANES, (k + 1) * LANES);
    const factors = kernels.take((forward.length + back.length) * DOUBLES_IN_STEP);
    const words = viewOf(Int32Array, 2 * factors.length, () => factors);
    const address = (run: number): number => this.runs.byteOffset + 8 * LANES * run;
    for (const [i, [kind, y, a, b, c, arity = 0, isActive]] of [...forward, ...back].entries()) {
      const fields = [
        kind,
        address(y),
        address(a),
        kind > CHAIN ? b : address(b),
        arity,
        isActive ? SPECIAL : 0,
      ];
      words.set(fields, 2 * DOUBLES_IN_STEP * i);
      factors[DOUBLES_IN_STEP * i + 3] = c;
    }
    this.addresses = [0, forward.length, forward.length + back.length].map(
      (steps) => factors.byteOffset + 8 * DOUBLES_IN_STEP * steps,
    );
  }

  /** Nothing where the kernels cannot be had. `finiteData` is how many of the data are known to be finite. */
  static of(graph: Graph, finiteData: number): Lanes | undefined {
    if (graph.size > MOST_SLOTS) return undefined;
    const program = new Program(graph, graph.inputs + 1 + finiteData);
    const room = program.runs * LANES + (program.forward.length + program.back.length) * DOUBLES_IN_STEP;
    const kernels = loadKernels(room, (k) => lanes?.replayRare(k));
    const lanes: Lanes | undefined = kernels && new Lanes(graph, program, kernels);
    return lanes;
  }

  /** Gives every lane these inputs, and clears the slopes. */
  moveTo(x: ArrayLike<number>): void {
    for (let i = 0; i < this.graph.inputs; i++) this.runs.fill(x[i], i * LANES, (i + 1) * LANES);
    this.clearSlopes();
  }

  clearSlopes(): void {
    this.runs.fill(0, this.program.firstAdjoint * LANES);
  }

  /**
   * Replays a block of data. For each lane that is `pending` and whose guards hold, it sets the value, adds to the
   * slopes, and clears the mark. Returns how many those are.
   */
  run(block: Float64Array, pending: Uint8Array, values: Float64Array, replay: Replay): number {
    const { runs, kernels, addresses } = this;
    const { runOf, adjointOf, firstAdjoint } = this.program;
    const { inputs, guards, outputs } = this.graph;
    runs.set(block, (inputs + 1) * LANES);
    this.replay = replay;
    noteRun(replay, kernels, kernels.runSteps(addresses[0], addresses[1]));
    runs.fill(0, (firstAdjoint + inputs) * LANES);
    const [output, seed] = [runOf[outputs[0]] * LANES, adjointOf[outputs[0]] * LANES];
    let served = 0;
    for (let lane = 0; lane < LANES; lane++) {
      let holds = pending[lane] === 1;
      for (let i = 0; holds && i < guards.length; i++) {
        const guard = guards[i];
        holds = runs[runOf[guard < 0 ? ~guard : guard] * LANES + lane] === +(guard >= 0);
      }
      if (!holds) continue;
      pending[lane] = 0;
      served++;
      values[lane] = runs[output + lane];
      if (seed) runs[seed + lane] += 1;
    }
    if (served) kernels.runSteps(addresses[1], addresses[2]);
    return served;
  }

  /** The slopes by each input in turn, a run of lanes for each, summed over the blocks since they were cleared. */
  get slopes(): Float64Array {
    const from = this.program.firstAdjoint * LANES;
    return this.runs.subarray(from, from + this.graph.inputs * LANES);
  }

  /** An operation without a kernel goes through the graph's own slots, a lane at a time. */
  private replayRare(k: number): void {
    const { graph, runs } = this;
    const { start, operand, partial, value } = graph;
    const replay = k < graph.active ? new Replay('exact') : this.replay;
    const y = this.program.runOf[k] * LANES;
    const first = this.program.partialOf[k] * LANES;
    for (let lane = 0; lane < LANES; lane++) {
      for (let p = start[k], at = first + lane; p < start[k + 1]; p++, at += LANES)
        value[operand[p]] = runs[at];
      replaySlots(graph, k, k + 1, replay);
      runs[y + lane] = value[k];
      for (let p = start[k], at = first + lane; p < start[k + 1]; p++, at += LANES) runs[at] = partial[p];
    }
  }
}
