// Replays a graph without branches for many points at once. Each operation is then one tight loop, and the cost
// of finding out which operation it is falls away. Nothing here treats a special point: it shows as NaN.
import type { Graph } from './compile.js';
import * as Op from './operations.js';

/** The points in a batch: few enough that a short tape's values stay in the processor's cache. */
export const BATCH = 64;

const isSmooth = (op: number): boolean => (op >= Op.SUM && op <= Op.POWER) || op >= Op.EXP;

/** Slot k of point i is at `k * BATCH + i`. */
export class Batch {
  /** The caller fills in the inputs. */
  readonly value: Float64Array;
  /** The derivatives of the one output. */
  readonly adjoint: Float64Array;

  private constructor(readonly graph: Graph) {
    this.value = new Float64Array(graph.size * BATCH);
    this.adjoint = new Float64Array(graph.size * BATCH);
    for (let k = graph.inputs; k < graph.first; k++)
      this.value.fill(graph.value[k], k * BATCH, (k + 1) * BATCH);
  }

  /** Nothing for a graph with a branch or a kink, or one that is too long to gain. */
  static of(graph: Graph): Batch | undefined {
    const isFit = graph.size <= 10_000 && graph.op.subarray(graph.first).every(isSmooth);
    return isFit ? new Batch(graph) : undefined;
  }

  /** Fills `value` and `adjoint`. */
  run(): void {
    const { first, size, outputs } = this.graph;
    for (let k = first; k < size; k++) this.forward(k);
    this.adjoint.fill(0).fill(1, outputs[0] * BATCH, (outputs[0] + 1) * BATCH);
    for (let k = size - 1; k >= first; k--) this.back(k);
  }

  private forward(k: number): void {
    const { op, start, operand, partial } = this.graph;
    const v = this.value;
    const p = start[k];
    const y = k * BATCH;
    const a = operand[p] * BATCH;
    const b = operand[start[k + 1] - 1] * BATCH;
    if (op[k] === Op.SUM) {
      for (let i = 0, c = partial[p]; i < BATCH; i++) v[y + i] = c * v[a + i];
      for (let q = p + 1; q < start[k + 1]; q++)
        for (let i = 0, c = partial[q], term = operand[q] * BATCH; i < BATCH; i++)
          v[y + i] += c * v[term + i];
    } else if (op[k] === Op.MULTIPLY || op[k] === Op.SQUARE)
      for (let i = 0; i < BATCH; i++) v[y + i] = v[a + i] * v[b + i];
    else if (op[k] === Op.DIVIDE) for (let i = 0; i < BATCH; i++) v[y + i] = v[a + i] / v[b + i];
    else if (op[k] === Op.POWER) for (let i = 0; i < BATCH; i++) v[y + i] = v[a + i] ** v[b + i];
    else if (op[k] === Op.EXP) for (let i = 0; i < BATCH; i++) v[y + i] = Math.exp(v[a + i]);
    else for (let i = 0, [fn] = Op.ELEMENTARY[op[k] - Op.EXP]; i < BATCH; i++) v[y + i] = fn(v[a + i]);
  }

  private back(k: number): void {
    const { op, start, operand, partial } = this.graph;
    const { value: v, adjoint: w } = this;
    const y = k * BATCH;
    const a = operand[start[k]] * BATCH;
    const b = operand[start[k + 1] - 1] * BATCH;
    if (op[k] === Op.SUM) {
      for (let q = start[k]; q < start[k + 1]; q++)
        for (let i = 0, c = partial[q], term = operand[q] * BATCH; i < BATCH; i++)
          w[term + i] += c * w[y + i];
    } else if (op[k] === Op.MULTIPLY || op[k] === Op.SQUARE) {
      for (let i = 0; i < BATCH; i++) {
        w[a + i] += w[y + i] * v[b + i];
        w[b + i] += w[y + i] * v[a + i];
      }
    } else if (op[k] === Op.DIVIDE) {
      for (let i = 0; i < BATCH; i++) {
        const share = w[y + i] / v[b + i];
        w[a + i] += share;
        w[b + i] -= share * v[y + i];
      }
    } else if (op[k] === Op.POWER) {
      for (let i = 0; i < BATCH; i++) {
        w[a + i] += w[y + i] * v[b + i] * v[a + i] ** (v[b + i] - 1);
        w[b + i] += w[y + i] * Op.times(v[y + i], Math.log(v[a + i]));
      }
    } else if (op[k] === Op.EXP) for (let i = 0; i < BATCH; i++) w[a + i] += w[y + i] * v[y + i];
    else {
      const [, slope] = Op.ELEMENTARY[op[k] - Op.EXP];
      for (let i = 0; i < BATCH; i++) w[a + i] += w[y + i] * slope(v[a + i], v[y + i]);
    }
  }
}
