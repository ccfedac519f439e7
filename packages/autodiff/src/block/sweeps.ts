// One block H of the Hessian, and the gradient of a weighted sum of its entries by all inputs. The second is the
// reverse mode applied to the steps of the first: Griewank and Walther (2008), Evaluating Derivatives, ch. 5.
// A name that ends in "Bar" is the derivative of that sum by the thing named.
import { type Graph, isConstant } from '../tape/compile.js';
import { multiply, weighTerms } from '../tape/hessian.js';
import { times } from '../tape/operations.js';
import { sweepBack } from '../tape/sweeps.js';
import type { Tape } from '../tape/tape.js';
import type { Entries } from '../tape/triplets.js';
import { type BlockPlan, NONE, planBlock } from './plan.js';
import { thirdDerivative } from './third.js';

/** The sweeps over one graph. They give the derivatives at the point of its last replay. */
export class BlockSweeps {
  readonly plan: BlockPlan;
  /** A slot's gradient is its base's times this. */
  private readonly multiple: Float64Array;
  /** The entries of the bases' gradients. */
  private readonly slopes: Float64Array;
  private readonly termWeights: Float64Array;
  private readonly pairWeights: Float64Array;
  /** A vector over the block, which is all 0 between uses. */
  private readonly spread: Float64Array;
  private readonly tangent: Float64Array;
  private readonly valueBar: Float64Array;
  private readonly graph: Graph;
  /** The replay to which the numbers above belong. */
  private weighed: unknown;
  /** The second derivative of each term's operation is its weight under these adjoints. */
  private readonly ones: Float64Array;

  constructor(
    private readonly tape: Tape,
    block: Int32Array,
  ) {
    // The plan is for one order of the slots, so they are put in their last one now.
    tape.use(Infinity);
    const { graph } = tape;
    const plan = planBlock(graph, block);
    this.graph = graph;
    this.plan = plan;
    this.multiple = new Float64Array(graph.size);
    for (const k of plan.bases) this.multiple[k] = 1;
    this.slopes = new Float64Array(plan.gradients.index.length).fill(1, 0, block.length);
    this.termWeights = new Float64Array(plan.pairOf.length);
    this.pairWeights = new Float64Array(plan.pairs);
    this.spread = new Float64Array(block.length);
    this.tangent = graph.kernels?.tangent ?? new Float64Array(graph.size);
    this.valueBar = graph.kernels?.adjoint ?? new Float64Array(graph.size);
    this.ones = new Float64Array(graph.size).fill(1);
  }

  /** The entries of H in the plan's triangle. */
  hessian(): Entries {
    this.weigh();
    const { slopes, pairWeights, spread } = this;
    const { starts, rows, columns, gradients, meetings } = this.plan;
    const { start, pair, left, from, to } = meetings;
    const { index } = gradients;
    const values = new Float64Array(rows.length);
    for (let j = 0; j < spread.length; j++) {
      for (let m = start[j]; m < start[j + 1]; m++) {
        const factor = times(pairWeights[pair[m]], slopes[left[m]]);
        if (factor !== 0)
          for (let at = from[m], end = to[m]; at < end; at++) spread[index[at]] += factor * slopes[at];
      }
      for (let entry = starts[j]; entry < starts[j + 1]; entry++) {
        values[entry] = spread[rows[entry]];
        spread[rows[entry]] = 0;
      }
    }
    return { rows, columns, values };
  }

  /** The whole Hessian times a direction that is 0 outside the block and its offsets. */
  hessianTimes(direction: Float64Array): Float64Array {
    this.weigh();
    const { graph, plan, termWeights, tangent, valueBar } = this;
    return multiply(graph, plan.terms, termWeights, direction, [tangent, valueBar]).slice();
  }

  /** The gradient of the sum of H's entries in the triangle, each times its weight. */
  gradientOfSum(weights: Float64Array): Float64Array {
    this.weigh();
    const { graph, plan, valueBar } = this;
    const bends = weighTerms(graph, plan.terms, this.ones);
    const { pairBar, slopeBar } = this.reverseProducts(weights);
    const { termBar, multipleBar } = this.reversePairs(pairBar);
    const partialBar = this.reverseGradients(slopeBar, multipleBar);
    const adjointBar = this.reverseAdjoints(termBar, bends);
    // The kernels have one vector for both the adjoints and `valueBar`.
    const adjoint = this.tape.adjoints();
    for (let t = 0; t < termBar.length; t++) termBar[t] = times(termBar[t], adjoint[plan.terms.slot[t]]);
    valueBar.fill(0);
    this.reverseTerms(termBar, bends, partialBar, adjointBar);
    return sweepBack(graph, valueBar).slice(0, graph.inputs);
  }

  /** Finds the gradients and the weight of each outer product, once for each replay. */
  private weigh(): void {
    const { tape, graph, multiple, termWeights, pairWeights } = this;
    if (this.weighed === tape.last) return;
    const slots = this.weighed ? this.plan.varying : this.plan.slots;
    this.weighed = tape.last;
    const { terms, pairOf } = this.plan;
    const { operand } = graph;
    weighTerms(graph, terms, tape.adjoints(), termWeights);
    this.sweepGradients(slots);
    pairWeights.fill(0);
    for (let t = 0; t < pairOf.length; t++) {
      if (pairOf[t] === NONE) continue;
      const weight = times(termWeights[t], multiple[operand[terms.left[t]]]);
      pairWeights[pairOf[t]] += times(weight, multiple[operand[terms.right[t]]]);
    }
  }

  private sweepGradients(slots: Int32Array): void {
    const { multiple, slopes, spread } = this;
    const { start, operand, partial } = this.graph;
    const { baseOf, bases } = this.plan;
    const { start: first, index } = this.plan.gradients;
    for (let s = 0; s < slots.length; s++) {
      const k = slots[s];
      const base = baseOf[k];
      const isBase = bases[base] === k;
      let sum = 0;
      for (let p = start[k]; p < start[k + 1]; p++) {
        const source = baseOf[operand[p]];
        if (source === NONE) continue;
        const factor = times(partial[p], multiple[operand[p]]);
        sum += factor;
        if (isBase && factor !== 0)
          for (let at = first[source]; at < first[source + 1]; at++) spread[index[at]] += factor * slopes[at];
      }
      if (!isBase) multiple[k] = sum;
      else
        for (let at = first[base]; at < first[base + 1]; at++) {
          slopes[at] = spread[index[at]];
          spread[index[at]] = 0;
        }
    }
  }

  private reverseProducts(weights: Float64Array): { pairBar: Float64Array; slopeBar: Float64Array } {
    const { slopes, pairWeights, spread } = this;
    const { starts, rows, gradients, meetings } = this.plan;
    const { start, pair, left, from, to } = meetings;
    const { index } = gradients;
    const pairBar = new Float64Array(pairWeights.length);
    const slopeBar = new Float64Array(slopes.length);
    for (let j = 0; j < spread.length; j++) {
      for (let entry = starts[j]; entry < starts[j + 1]; entry++) spread[rows[entry]] = weights[entry];
      for (let m = start[j]; m < start[j + 1]; m++) {
        const factor = times(pairWeights[pair[m]], slopes[left[m]]);
        let sum = 0;
        for (let at = from[m], end = to[m]; at < end; at++) {
          sum += spread[index[at]] * slopes[at];
          slopeBar[at] += factor * spread[index[at]];
        }
        pairBar[pair[m]] += sum * slopes[left[m]];
        slopeBar[left[m]] += times(sum, pairWeights[pair[m]]);
      }
    }
    spread.fill(0);
    return { pairBar, slopeBar };
  }

  private reversePairs(pairBar: Float64Array): { termBar: Float64Array; multipleBar: Float64Array } {
    const { multiple, termWeights } = this;
    const { terms, pairOf } = this.plan;
    const { operand } = this.graph;
    const termBar = new Float64Array(pairOf.length);
    const multipleBar = new Float64Array(multiple.length);
    for (let t = 0; t < pairOf.length; t++) {
      if (pairOf[t] === NONE) continue;
      const a = operand[terms.left[t]];
      const b = operand[terms.right[t]];
      const bar = pairBar[pairOf[t]];
      termBar[t] = bar * multiple[a] * multiple[b];
      multipleBar[a] += times(termWeights[t], bar * multiple[b]);
      multipleBar[b] += times(termWeights[t], bar * multiple[a]);
    }
    return { termBar, multipleBar };
  }

  /** Returns the derivative by each edge's partial. A base's own multiple is always 1, so its bar is not read. */
  private reverseGradients(slopeBar: Float64Array, multipleBar: Float64Array): Float64Array {
    const { multiple, slopes, spread } = this;
    const { start, operand, partial } = this.graph;
    const { varying: slots, baseOf, bases } = this.plan;
    const { start: first, index } = this.plan.gradients;
    const partialBar = new Float64Array(partial.length);
    for (let s = slots.length - 1; s >= 0; s--) {
      const k = slots[s];
      const base = baseOf[k];
      const isBase = bases[base] === k;
      if (isBase) for (let at = first[base]; at < first[base + 1]; at++) spread[index[at]] = slopeBar[at];
      for (let p = start[k]; p < start[k + 1]; p++) {
        const source = baseOf[operand[p]];
        if (source === NONE) continue;
        const factor = times(partial[p], multiple[operand[p]]);
        let factorBar = isBase ? 0 : multipleBar[k];
        if (isBase)
          for (let at = first[source]; at < first[source + 1]; at++) {
            factorBar += times(spread[index[at]], slopes[at]);
            slopeBar[at] += times(spread[index[at]], factor);
          }
        partialBar[p] = times(factorBar, multiple[operand[p]]);
        multipleBar[operand[p]] += times(factorBar, partial[p]);
      }
    }
    spread.fill(0);
    return partialBar;
  }

  /** The reverse of the sweep that gave the adjoints, which is a forward sweep with a source at each term. */
  private reverseAdjoints(termBar: Float64Array, bends: Float64Array): Float64Array {
    const { active, size, start, operand, partial } = this.graph;
    const { slot } = this.plan.terms;
    const adjointBar = this.tangent.fill(0);
    for (let t = 0; t < slot.length; t++) adjointBar[slot[t]] += times(termBar[t], bends[t]);
    for (let k = active; k < size; k++) {
      let sum = adjointBar[k];
      for (let p = start[k], end = start[k + 1]; p < end; p++)
        sum += times(partial[p], adjointBar[operand[p]]);
      adjointBar[k] = sum;
    }
    return adjointBar;
  }

  /** Each operation's first and second derivatives depend on its operands, whose `valueBar` this fills. */
  private reverseTerms(
    bendBar: Float64Array,
    bends: Float64Array,
    partialBar: Float64Array,
    adjointBar: Float64Array,
  ): void {
    const { graph, termWeights, valueBar } = this;
    const { start, operand } = graph;
    const { slot, left, right } = this.plan.terms;
    for (let t = 0; t < slot.length; t++) {
      const k = slot[t];
      valueBar[operand[left[t]]] +=
        times(bends[t], partialBar[right[t]]) + times(termWeights[t], adjointBar[operand[right[t]]]);
      if (bendBar[t] === 0) continue;
      for (let r = start[k]; r < start[k + 1]; r++)
        if (!isConstant(graph, operand[r]))
          valueBar[operand[r]] += bendBar[t] * thirdDerivative(graph, k, left[t], right[t], r);
    }
  }
}
