// One row's graph as steps on runs of numbers, for the kernel `runSteps` of assembly/tape.ts.
import { type Graph, isConstant } from '../tape/compile.js';
import { MULTIPLY, SELECT, SQUARE, SUM } from '../tape/operations.js';

// The kinds of step beside the operations: y = c·a·b, y += c·a·b, and the same where an exact zero wins.
export const SET = 0;
export const ADD = 1;
export const CHAIN = 2;

/** y, a and b count runs of lanes. An operation finds its operands from a on, and has its slot in b. */
export type Step = [
  kind: number,
  y: number,
  a: number,
  b: number,
  c: number,
  arity?: number,
  isActive?: boolean,
];

/** The steps of a replay and of a reverse sweep, and the runs that they work on. */
export class Program {
  readonly forward: Step[] = [];
  readonly back: Step[] = [];
  /** The run of each slot's values and adjoints, and of the first of its partial derivatives. */
  readonly runOf: Int32Array;
  readonly adjointOf: Int32Array;
  readonly partialOf: Int32Array;
  /** The adjoints of the inputs begin here, and those of the operations follow. */
  readonly firstAdjoint: number;
  readonly endOfAdjoints: number;
  /** The chain rule's links in order: a slot's derivative by an operand is c times the run `slope`. */
  readonly links: [slot: number, operand: number, slope: number, c: number][] = [];
  runs = 0;
  /** Marks the products that a sum takes in as its terms, so that they are never stored. */
  private readonly isTerm: Uint8Array;

  constructor(
    private readonly graph: Graph,
    /** The slots below this are known to be finite. */
    private readonly finite: number,
    /** The slots that need runs of their own. */
    kept: readonly number[] = [],
  ) {
    const { inputs, first, active, size, op, start } = graph;
    this.isTerm = termsAmong(graph);
    for (const k of kept) this.isTerm[k] = 0;
    [this.runOf, this.adjointOf, this.partialOf] = [0, 1, 2].map(() => new Int32Array(size));
    for (let k = 0; k < size; k++) if (!this.isTerm[k]) this.runOf[k] = this.runs++;
    for (let k = first; k < size; k++) {
      this.partialOf[k] = this.runs;
      if (op[k] !== SUM && !isProduct(op[k])) this.runs += start[k + 1] - start[k];
    }
    this.firstAdjoint = this.runs;
    for (let k = 0; k < size; k++)
      if (k < inputs || (k >= active && !this.isTerm[k])) this.adjointOf[k] = this.runs++;
    this.endOfAdjoints = this.runs;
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
    if (isConstant(this.graph, to)) return;
    this.back.push([isSafe ? ADD : CHAIN, this.adjointOf[to], this.adjointOf[k], slope, c]);
    this.links.push([k, to, slope, c]);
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
