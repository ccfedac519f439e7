/**
 * One diagonal block of a function's Hessian, and the third derivatives that the Laplace approximation needs.
 * It is for authors of front ends; `@optx/mixed` is built on it.
 * @module
 */
import { type Layout, mustBe } from '@optx/core/toolkit';
import { findOffsets } from './block/plan.js';
import { BlockSweeps } from './block/sweeps.js';
import { errorOf } from './derivatives.js';
import { Differentiator, type Wanted } from './differentiator.js';
import { BY_HAND, Refusal } from './refusal.js';
import { type AutodiffOptions, readSource, subjectOf } from './subject.js';
import { isWithinRounding, type Tape } from './tape/tape.js';
import { align, type Derivative, type Entries } from './tape/triplets.js';

export type { AutodiffOptions, Entries };

/**
 * The derivatives of a function of one value, at flat points. The function's data must not change. A method gives
 * nothing at a point that has no derivative, and throws `no-autodiff` if no point would have one.
 */
export class BlockDerivatives {
  /** Why the last method that gave nothing did so. */
  fault = '';
  private readonly differentiator: Differentiator;
  private planned: { tape: Tape; sweeps: BlockSweeps } | undefined;

  /** `block` lists the flat indices of the block, and `name` is what messages call `fn`. */
  constructor(
    fn: (par: never) => number,
    layout: Layout,
    private readonly block: Int32Array,
    private readonly name: string,
    options?: Pick<AutodiffOptions, 'scope' | 'maxOperations'>,
  ) {
    const subject = subjectOf(readSource(fn, options), layout);
    this.differentiator = new Differentiator({ ...subject, frozen: true, recordsEveryRow: true });
  }

  /** The value, and the gradient by all inputs. */
  gradient(x: Float64Array): { value: number; gradient: Float64Array } | undefined {
    let value = NaN;
    const gradient = this.derive(x, {
      take: (tape) => {
        const { length } = tape.graph.outputs;
        if (length !== 1) mustBe('invalid-return', `${this.name}(p)`, 'one number', new Array(length));
        value = tape.output(0);
        return tape.gradient();
      },
    });
    return gradient && { value, gradient };
  }

  /** The lower triangle of the block, with all its diagonal. Rows and columns are places in `block`. */
  hessian(x: Float64Array): Entries | undefined {
    return this.derive(x, { take: (tape) => this.sweepsOf(tape).hessian(), second: {} });
  }

  /** 1 for each input that only shifts what depends on the block, as a coefficient does a linear predictor; else 0. */
  offsets(x: Float64Array): Float64Array | undefined {
    return this.derive(x, { take: ({ graph }) => findOffsets(graph, this.block) });
  }

  /** The whole Hessian times a direction that is 0 outside the block and its offsets. */
  hessianTimes(x: Float64Array, direction: Float64Array): Float64Array | undefined {
    return this.derive(x, { take: (tape) => this.sweepsOf(tape).hessianTimes(direction) });
  }

  /** The gradient, by all inputs, of the sum of the entries of `hessian`, each times its weight. */
  gradientOfSum(x: Float64Array, weights: Entries): Float64Array | undefined {
    return this.derive(x, {
      take: (tape) => {
        const sweeps = this.sweepsOf(tape);
        if (weights.rows === sweeps.plan.rows) return sweeps.gradientOfSum(weights.values);
        // On a border, each branch has only a part of the entries.
        return sweeps.gradientOfSum(align([sweeps.hessian(), weights], this.block.length)[1].values);
      },
    });
  }

  /** Throws unless the function itself has the recording's value at x. The other methods take that on trust. */
  confirm(x: Float64Array): void {
    const recorded = this.gradient(x)?.value;
    const [value] = this.differentiator.values(x);
    // A sum of terms of both signs may be far smaller than their rounding.
    if (recorded === undefined || isWithinRounding(recorded, value, 1e6)) return;
    const remedy = 'Make it depend only on its argument and on data that stay the same';
    throw errorOf(new Refusal('its value has changed since it was recorded', remedy), this.name);
  }

  private sweepsOf(tape: Tape): BlockSweeps {
    if (this.planned?.tape !== tape) this.planned = { tape, sweeps: new BlockSweeps(tape, this.block) };
    return this.planned.sweeps;
  }

  private derive<D extends Derivative>(x: Float64Array, wanted: Wanted<D>): D | undefined {
    try {
      return this.differentiator.derive(x, wanted);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      // Nobody can supply these derivatives by hand.
      if (error.remedy === BY_HAND) Object.assign(error, { remedy: 'Write that step as plain arithmetic' });
      if (!error.isLocal) throw errorOf(error, this.name);
      this.fault = error.explain(this.name);
      return undefined;
    }
  }
}
