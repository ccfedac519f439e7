import type { Graph } from './compile.js';
import { inGroups } from './groups.js';
import {
  addOuterProducts,
  multiply,
  type OuterPlan,
  planOuterProducts,
  sumOuterProducts,
  type Terms,
  termsOf,
  weighTerms,
} from './hessian.js';
import { planRows, type RowPlan, sweepColumns, sweepRows } from './jacobian.js';
import { AT_MOST, EQUAL, LESS, Replay } from './operations.js';
import { guardsHold, hasLostSlope, replayData, replaySlots } from './replay.js';
import { adjointsOf, sweepForward } from './sweeps.js';
import { type Entries, fromColumns } from './triplets.js';

// Grouping costs some ten replays, which a tape that is soon recorded again would never earn back.
const USES_BEFORE_GROUPING = 4;
// With fewer edges, a replay in JavaScript takes no longer than the calls into WebAssembly.
const FEWEST_EDGES = 200;

/** Whether a kernel's value is the function's, to within what they may round differently. */
export const isWithinRounding = (found: number, value: number, beside: number): boolean =>
  Math.abs(found - value) <= 1e-11 * Math.abs(value) + 1e-13 * beside;

/** What is made for one order of the slots, each part when it is first needed. */
interface Plans {
  lastBranch?: number;
  adjoint?: Float64Array;
  tangent?: Float64Array;
  terms?: Terms;
  termWeights?: Float64Array;
  byRows?: { plan: RowPlan | undefined };
  byOuterProducts?: { plan: OuterPlan | undefined };
}

/** A compiled recording. Its derivatives are those at the point of the last replay. */
export class Tape {
  /** What the last replay met. */
  last = new Replay('exact');
  private plans: Plans = {};
  private usesToGo = USES_BEFORE_GROUPING;

  /** `graph` is replaced by one in another order when the tape is grouped. */
  constructor(public graph: Graph) {}

  /** Whether it compares numbers that depend on the inputs. */
  get hasBranches(): boolean {
    return this.lastBranch >= this.graph.active;
  }

  get isForOneSolve(): boolean {
    return [...this.graph.calls.values()].some((call) => call.isForOneSolve);
  }

  /** Sets the data: number i is `data[from + i * stride]`. */
  load(data: ArrayLike<number>, count = data.length, from = 0, stride = 1): void {
    const { value, inputs } = this.graph;
    for (let i = 0; i < count; i++) value[inputs + 1 + i] = data[from + i * stride];
    replayData(this.graph);
  }

  /** Counts uses, and moves the tape to the kernels once they have shown that it pays. Call it before a replay. */
  use(uses = 1): void {
    if (this.usesToGo < 0 || this.graph.operand.length < FEWEST_EDGES) return;
    this.usesToGo -= uses;
    if (this.usesToGo >= 0) return;
    this.graph = inGroups(this.graph) ?? this.graph;
    this.plans = {};
  }

  /** A quick replay that meets anything out of the ordinary is made again exactly. */
  replay(x: ArrayLike<number>, mode: Replay['mode'] = 'exact'): Replay {
    const first = this.run(x, mode);
    if (!first.isRounded || (first.holds && first.isOrdinary && this.isFinite())) return first;
    return Object.assign(this.run(x, 'exact'), { outcomes: first.outcomes });
  }

  /** The hash of the comparisons at x, as a quick replay gives it. The tape is left at no point. */
  outcomesAt(x: ArrayLike<number>): number {
    return this.run(x, 'quick', this.lastBranch).outcomes;
  }

  output(i: number): number {
    return this.graph.value[this.graph.outputs[i]];
  }

  /** Whether every output is a finite number. */
  isFinite(): boolean {
    const { outputs, value } = this.graph;
    for (let i = 0; i < outputs.length; i++) if (!Number.isFinite(value[outputs[i]])) return false;
    return true;
  }

  /** Whether the outputs are these values: to the last bit, unless the replay was on the kernels. */
  gives(values: ArrayLike<number>): boolean {
    if (values.length !== this.graph.outputs.length) return false;
    const { isRounded } = this.last;
    let largest = 0;
    for (let i = 0; isRounded && i < values.length; i++)
      largest = Math.max(largest, Math.abs(this.output(i)));
    for (let i = 0; i < values.length; i++) {
      const found = this.output(i);
      if (found === values[i] || Object.is(found, values[i])) continue;
      if (!(isRounded && isWithinRounding(values[i], found, largest))) return false;
    }
    return true;
  }

  /** The derivative by each slot, the inputs first. It is valid until the next call. */
  adjoints(weights?: ArrayLike<number>): Float64Array {
    return adjointsOf(this.graph, this.adjoint, weights);
  }

  /** Whether the derivatives lack a slope that was too small to be held as a number. */
  hasLostSlope(): boolean {
    return this.last.underflows.length > 0 && hasLostSlope(this.graph, this.last, this.adjoints());
  }

  gradient(weights?: ArrayLike<number>): Float64Array {
    return this.adjoints(weights).slice(0, this.graph.inputs);
  }

  /** The derivative of each output along a direction. */
  slopesAlong(direction: ArrayLike<number>): Float64Array {
    const { graph, tangent } = this;
    sweepForward(graph, direction, tangent);
    return Float64Array.from(graph.outputs, (slot) => tangent[slot]);
  }

  jacobian(): Entries {
    const { graph, plans } = this;
    plans.byRows ??= { plan: planRows(graph, graph.outputs) };
    const { plan } = plans.byRows;
    if (!plan) return sweepColumns(graph, this.tangent);
    return { rows: plan.rows, columns: plan.columns, values: sweepRows(graph, plan, this.adjoint) };
  }

  hessian(weights?: ArrayLike<number>): Entries {
    const { graph, terms, outerPlan } = this;
    if (outerPlan) return sumOuterProducts(graph, terms, this.termWeights(weights), outerPlan, this.adjoint);
    const times = this.hessianOperator(weights);
    const axis = new Float64Array(graph.inputs);
    return fromColumns(graph.inputs, (j) => times(axis.fill(0).fill(1, j, j + 1)));
  }

  /** Adds at least the lower triangle of the Hessian to a dense matrix, which comes with its width. */
  addHessian(matrix: [dense: Float64Array, width: number]): void {
    const { graph, terms, outerPlan } = this;
    if (outerPlan) addOuterProducts(graph, terms, this.termWeights(), outerPlan, this.adjoint, matrix);
    else {
      const { rows, columns, values } = this.hessian();
      for (let k = 0; k < values.length; k++) matrix[0][rows[k] * matrix[1] + columns[k]] += values[k];
    }
  }

  /** Multiplies vectors by the Hessian, until the next replay or Hessian. A product is valid until the next call. */
  hessianOperator(weights?: ArrayLike<number>): (vector: ArrayLike<number>) => Float64Array {
    const { graph, terms, tangent, adjoint } = this;
    const termWeights = this.termWeights(weights);
    return (vector) => multiply(graph, terms, termWeights, vector, [tangent, adjoint]);
  }

  private run(x: ArrayLike<number>, mode: Replay['mode'], last = this.graph.size - 1): Replay {
    const { graph } = this;
    const { inputs, value, kernels } = graph;
    const replay = new Replay(mode);
    for (let i = 0; i < inputs; i++) value[i] = x[i];
    if (kernels && mode === 'quick') kernels.replay(replay, last);
    else replaySlots(graph, graph.active, last + 1, replay);
    replay.holds &&= guardsHold(graph);
    this.last = replay;
    return replay;
  }

  private termWeights(weights?: ArrayLike<number>): Float64Array {
    const { graph, terms, plans } = this;
    plans.termWeights = weighTerms(graph, terms, this.adjoints(weights), plans.termWeights);
    return plans.termWeights;
  }

  /** The last slot that compares numbers. */
  private get lastBranch(): number {
    const { op, calls } = this.graph;
    this.plans.lastBranch ??= [...calls].reduce(
      (last, [k, call]) => (call.hasBranches ? Math.max(last, k) : last),
      Math.max(...[LESS, AT_MOST, EQUAL].map((comparison) => op.lastIndexOf(comparison))),
    );
    return this.plans.lastBranch;
  }

  private get adjoint(): Float64Array {
    this.plans.adjoint ??= this.graph.kernels?.adjoint ?? new Float64Array(this.graph.size);
    return this.plans.adjoint;
  }

  private get tangent(): Float64Array {
    this.plans.tangent ??= this.graph.kernels?.tangent ?? new Float64Array(this.graph.size);
    return this.plans.tangent;
  }

  private get terms(): Terms {
    this.plans.terms ??= termsOf(this.graph);
    return this.plans.terms;
  }

  private get outerPlan(): OuterPlan | undefined {
    this.plans.byOuterProducts ??= { plan: planOuterProducts(this.graph, this.terms) };
    return this.plans.byOuterProducts.plan;
  }
}
