// The Hessian of one row as steps on lanes. As in tape/hessian.ts it is a sum of outer products, whose gradients
// come here from a sparse forward sweep.
import type { Graph } from '../tape/compile.js';
import type { Terms } from '../tape/hessian.js';
import { CHAIN, type Program, SET, type Step } from './program.js';

// With more, the runs would take more memory than a long table does.
const MOST_STEPS = 100_000;

export interface Bends {
  terms: Terms;
  /** The run in which the steps expect the first term's weights. The others follow. */
  firstWeight: number;
  steps: Step[];
  /** The run to which the steps add entry (i, j) of the lower triangle, under i · inputs + j. */
  entries: Map<number, number>;
  /** Room for one lane's adjoints and weights. */
  adjoint: Float64Array;
  weights: Float64Array;
}

/** The run of a slot's derivative by each input on which it depends. */
type Gradient = Map<number, number>;

/** Adds the runs that it needs to the program's. Nothing if the steps would be too many. */
export function planBends(graph: Graph, program: Program, terms: Terms): Bends | undefined {
  const { inputs, size, operand } = graph;
  const one = program.runOf[inputs];
  const firstWeight = program.runs;
  program.runs += terms.slot.length;
  const steps: Step[] = [];
  const cleared = (run: number): number => {
    steps.push([SET, run, one, one, 0]);
    return run;
  };

  const isNeeded = new Uint8Array(size);
  for (const p of terms.left) isNeeded[operand[p]] = 1;
  for (const [slot, from] of [...program.links].reverse()) isNeeded[from] |= isNeeded[slot];
  const gradients = Array.from({ length: size }, (_, k): Gradient => new Map(k < inputs ? [[k, one]] : []));
  for (const [slot, from, slope, c] of program.links) {
    if (!isNeeded[slot]) continue;
    for (const [i, run] of gradients[from]) {
      if (!gradients[slot].has(i)) gradients[slot].set(i, cleared(program.runs++));
      steps.push([CHAIN, gradients[slot].get(i) as number, slope, run, c]);
    }
    if (steps.length > MOST_STEPS) return undefined;
  }

  const entries = new Map<number, number>();
  const weighted = program.runs++;
  for (const [t, p] of terms.left.entries()) {
    for (const [i, left] of gradients[operand[p]]) {
      steps.push([CHAIN, cleared(weighted), firstWeight + t, left, 1]);
      for (const [j, right] of gradients[operand[terms.right[t]]]) {
        if (j > i) continue;
        if (!entries.has(i * inputs + j)) entries.set(i * inputs + j, program.runs++);
        steps.push([CHAIN, entries.get(i * inputs + j) as number, weighted, right, 1]);
      }
      if (steps.length > MOST_STEPS) return undefined;
    }
  }
  return {
    terms,
    firstWeight,
    steps,
    entries,
    adjoint: new Float64Array(size),
    weights: new Float64Array(terms.slot.length),
  };
}
