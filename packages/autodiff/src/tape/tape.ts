import type { Graph } from './compile.js';
import {
  multiply,
  type OuterPlan,
  planOuterProducts,
  sumOuterProducts,
  type Terms,
  termsOf,
  weighTerms,
} from './hessian.js';
import { planRows, type RowPlan, sweepColumns, sweepRows } from './jacobian.js';
import { type Replay, replay } from './replay.js';
import { adjointsOf } from './sweeps.js';
import { type Entries, fromColumns } from './triplets.js';

/** A compiled recording. Its derivatives are those at the point of the last replay. */
export class Tape {
  private readonly adjoint: Float64Array;
  // Each is made when it is first needed.
  private tangent: Float64Array | undefined;
  private terms: Terms | undefined;
  private byRows: { plan: RowPlan | undefined } | undefined;
  private byOuterProducts: { plan: OuterPlan | undefined } | undefined;

  constructor(readonly graph: Graph) {
    this.adjoint = new Float64Array(graph.size);
  }

  replay(x: Float64Array, keepsSides = false): Replay {
    return replay(this.graph, x, keepsSides);
  }

  output(i: number): number {
    return this.graph.value[this.graph.outputs[i]];
  }

  /** Whether the outputs are exactly these values. */
  gives(values: ArrayLike<number>): boolean {
    if (values.length !== this.graph.outputs.length) return false;
    for (let i = 0; i < values.length; i++)
      if (values[i] !== this.output(i) && !Object.is(values[i], this.output(i))) return false;
    return true;
  }

  /** The derivative by each slot, the inputs first. It is valid until the next call. */
  adjoints(weights?: ArrayLike<number>): Float64Array {
    return adjointsOf(this.graph, this.adjoint, weights);
  }

  gradient(weights?: ArrayLike<number>): Float64Array {
    return this.adjoints(weights).slice(0, this.graph.inputs);
  }

  jacobian(): Entries {
    const { graph, adjoint } = this;
    this.byRows ??= { plan: planRows(graph, graph.outputs) };
    const { plan } = this.byRows;
    if (!plan) return sweepColumns(graph, adjoint);
    return { rows: plan.rows, columns: plan.columns, values: sweepRows(graph, plan, adjoint) };
  }

  hessian(weights?: ArrayLike<number>): Entries {
    const { graph } = this;
    this.terms ??= termsOf(graph);
    this.byOuterProducts ??= { plan: planOuterProducts(graph, this.terms) };
    const { plan } = this.byOuterProducts;
    if (plan) {
      const termWeights = weighTerms(graph, this.terms, this.adjoints(weights));
      return sumOuterProducts(graph, this.terms, termWeights, plan, this.adjoint);
    }
    const times = this.hessianOperator(weights);
    const axis = new Float64Array(graph.inputs);
    return fromColumns(graph.inputs, (j) => times(axis.fill(0).fill(1, j, j + 1)));
  }

  /** Multiplies vectors by the Hessian, until the next replay. */
  hessianOperator(weights?: ArrayLike<number>): (vector: ArrayLike<number>) => Float64Array {
    const { graph } = this;
    this.terms ??= termsOf(graph);
    this.tangent ??= new Float64Array(graph.size);
    const { terms, tangent, adjoint } = this;
    const termWeights = weighTerms(graph, terms, this.adjoints(weights));
    return (vector) => multiply(graph, terms, termWeights, vector, [tangent, adjoint]);
  }
}
