// One row's graph on a block of rows at once. Each slot is then a run of numbers, one for each row in its lane,
// and each operation is one step of a kernel. The twin is the graph's own replay, a row at a time.
import { type Graph, viewOf } from '../tape/compile.js';
import { termsOf, weighTerms } from '../tape/hessian.js';
import { type Kernels, loadKernels, noteRun } from '../tape/kernels.js';
import { CALL, HYPOT, Replay } from '../tape/operations.js';
import { replaySlots } from '../tape/replay.js';
import { type Bends, planBends } from './bends.js';
import { CHAIN, Program } from './program.js';

/** The rows in a block, as in assembly/tape.ts: few enough that a row's slots stay in the processor's cache. */
export const LANES = 32;

const DOUBLES_IN_STEP = 4;
// A longer graph would no longer fit the cache, and gains nothing from lanes.
const MOST_SLOTS = 50_000;
// The second flag of assembly/operations.ts is always heeded, and this one only for what depends on the inputs.
const SPECIAL = 1;

export class Lanes {
  private readonly runs: Float64Array;
  /** The addresses at which the replay, the sweep and the steps of `bends` begin, and the last end. */
  private readonly addresses: number[];
  private replay = new Replay('quick');

  private constructor(
    private readonly graph: Graph,
    private readonly program: Program,
    private readonly kernels: Kernels,
    private readonly bends: Bends | undefined,
  ) {
    const { forward, back } = program;
    const steps = forward.concat(back, bends?.steps ?? []);
    this.runs = kernels.take(program.runs * LANES);
    for (let k = graph.inputs; k < graph.first; k++)
      this.runs.fill(graph.value[k], k * LANES, (k + 1) * LANES);
    const factors = kernels.take(steps.length * DOUBLES_IN_STEP);
    const words = viewOf(Int32Array, 2 * factors.length, () => factors);
    const address = (run: number): number => this.runs.byteOffset + 8 * LANES * run;
    for (const [i, [kind, y, a, b, c, arity = 0, isActive]] of steps.entries()) {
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
    this.addresses = [0, forward.length, forward.length + back.length, steps.length].map(
      (count) => factors.byteOffset + 8 * DOUBLES_IN_STEP * count,
    );
  }

  /** Nothing where the kernels cannot be had. `finiteData` is how many of the data are known to be finite. */
  static of(graph: Graph, finiteData: number, hasHessian = false): Lanes | undefined {
    if (graph.size > MOST_SLOTS) return undefined;
    const terms = hasHessian ? termsOf(graph) : undefined;
    // These take their second derivatives from what their last replay left, which is one lane's alone.
    if (
      terms?.slot.some(
        (k) => graph.op[k] === HYPOT || (graph.op[k] === CALL && !graph.calls.get(k)?.primitive),
      )
    )
      return undefined;
    const program = new Program(graph, graph.inputs + 1 + finiteData, terms?.slot);
    const bends = terms && planBends(graph, program, terms);
    if (terms && !bends) return undefined;
    const steps = program.forward.length + program.back.length + (bends?.steps.length ?? 0);
    const kernels = loadKernels(program.runs * LANES + steps * DOUBLES_IN_STEP, (k) => lanes?.replayRare(k));
    const lanes: Lanes | undefined = kernels && new Lanes(graph, program, kernels, bends);
    return lanes;
  }

  /** Gives every lane these inputs, and clears the slopes and the Hessian. */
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
    const { runOf, adjointOf, firstAdjoint, endOfAdjoints } = this.program;
    const { inputs, guards, outputs } = this.graph;
    runs.set(block, (inputs + 1) * LANES);
    this.replay = replay;
    noteRun(replay, kernels, kernels.runSteps(addresses[0], addresses[1]));
    runs.fill(0, (firstAdjoint + inputs) * LANES, endOfAdjoints * LANES);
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
    if (served && this.bends) {
      this.weigh(this.bends);
      kernels.runSteps(addresses[2], addresses[3]);
    }
    return served;
  }

  /** Adds the lower triangle of the Hessian, summed over the blocks since it was cleared, to a dense matrix. */
  addHessian([dense, width]: [Float64Array, number]): void {
    const { inputs } = this.graph;
    for (const [entry, run] of this.bends?.entries ?? []) {
      const at = Math.floor(entry / inputs) * width + (entry % inputs);
      for (let lane = 0; lane < LANES; lane++) dense[at] += this.runs[run * LANES + lane];
    }
  }

  /** The slopes by each input in turn, a run of lanes for each, summed over the blocks since they were cleared. */
  get slopes(): Float64Array {
    const from = this.program.firstAdjoint * LANES;
    return this.runs.subarray(from, from + this.graph.inputs * LANES);
  }

  /** The weights of the Hessian's terms are found in the graph's own slots, a lane at a time. */
  private weigh({ terms, firstWeight, adjoint, weights }: Bends): void {
    const { graph, runs } = this;
    const { start, operand, value } = graph;
    const { runOf, adjointOf } = this.program;
    for (let lane = 0; lane < LANES; lane++) {
      for (const k of terms.slot) {
        value[k] = runs[runOf[k] * LANES + lane];
        adjoint[k] = runs[adjointOf[k] * LANES + lane];
        for (let p = start[k]; p < start[k + 1]; p++)
          value[operand[p]] = runs[runOf[operand[p]] * LANES + lane];
      }
      weighTerms(graph, terms, adjoint, weights);
      for (let t = 0; t < weights.length; t++) runs[(firstWeight + t) * LANES + lane] = weights[t];
    }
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
