// The derivatives that a solve gets: exact where they can be, and differences with a warning where not.
import { type Matrix, OptxError } from '@optx/core';
import { type Derivatives, type Setting, unpack } from '@optx/core/toolkit';
import { differenceJacobian } from './differences.js';
import { Differentiator, gradientOf, type Trust, type Wanted } from './differentiator.js';
import { BY_HAND, Refusal } from './refusal.js';
import type { RowByRow } from './rows/curve.js';
import { type Derivative, type Entries, toRows } from './tape/triplets.js';
import type { Subject } from './trace/record.js';

/** The error that a refusal becomes. */
export const errorOf = (refusal: Refusal, name: string): OptxError =>
  new OptxError('no-autodiff', refusal.explain(name));

/** Warns that the solve uses differences, or throws if it must not. */
export function report(refusal: Refusal, name: string, strict: boolean, setting: Setting): void {
  if (strict) throw errorOf(refusal, name);
  const where = refusal.isLocal ? ' there' : '';
  setting.warn('no-autodiff', `${refusal.explain(name)} The solve used differences${where}.`);
}

/** The transpose of a matrix with `width` columns, times a vector that is all 1 by default. */
function transposeTimes(
  { rows, columns, values }: Entries,
  width: number,
  vector?: ArrayLike<number>,
): Float64Array {
  const product = new Float64Array(width);
  for (let k = 0; k < values.length; k++) product[columns[k]] += values[k] * (vector ? vector[rows[k]] : 1);
  return product;
}

/** How a solve knows the function, and what it does after a refusal. */
export interface Use extends Pick<Trust, 'known' | 'keeper'> {
  name: string;
  strict: boolean;
  /** For a curve: a quicker way to its Jacobian, and the factor on each row. */
  byRow?: RowByRow;
  factors?: ArrayLike<number>;
}

export class SolveDerivatives implements Derivatives {
  private readonly differentiator: Differentiator;
  /** Set once it has shown that it serves. */
  private byRow: RowByRow | undefined;
  /** Set by a refusal that no other point would mend. */
  private hasGivenUp = false;

  constructor(
    subject: Subject,
    private readonly setting: Setting,
    private readonly use: Use,
  ) {
    this.differentiator = new Differentiator(subject, {
      room: setting.user,
      known: use.known,
      keeper: use.keeper,
    });
  }

  /** Whether the function can be followed from the start. If not, the solve has been warned. */
  begin(): boolean {
    const { start } = this.setting.user;
    const { byRow, factors } = this.use;
    try {
      if (factors && byRow?.serves(start, factors)) this.byRow = byRow;
      else this.exactly(start, gradientOf());
    } catch (error) {
      if (this.hasGivenUp) throw error;
      // If the function always throws, the solve's own first call will show it.
      this.refuse(new Refusal(`it throws when it is called on its own (${error})`, BY_HAND));
    }
    return !this.hasGivenUp;
  }

  gradient(par: unknown, weights?: ArrayLike<number>): Float64Array {
    return this.gradientAt(this.flat(par), this.scaled(weights));
  }

  jacobian(par: unknown): Entries {
    const x = this.flat(par);
    const { factors } = this.use;
    const jacobian = this.exactly(x, { take: (tape) => tape.jacobian() }) ?? this.differenced(x);
    const { rows, values } = jacobian;
    if (factors) for (let k = 0; k < values.length; k++) values[k] *= factors[rows[k]];
    return jacobian;
  }

  /** The Jacobian in the form that is quickest to make and to read. */
  matrix(par: unknown): Matrix {
    const { factors } = this.use;
    return (factors && this.byRow?.jacobian(this.flat(par), factors)) ?? this.jacobian(par);
  }

  /** The Jacobian as dense rows. The entries cannot give their number, since the last rows may be empty. */
  rows(par: unknown): number[][] {
    const x = this.flat(par);
    return toRows(this.jacobian(par), this.differentiator.values(x).length, x.length);
  }

  hessian(par: unknown, given?: ArrayLike<number>): Entries {
    const [x, weights] = [this.flat(par), this.scaled(given)];
    const exact = this.exactly(x, { take: (tape) => tape.hessian(weights), second: { weights } });
    // No method can use an infinite curvature, such as that of x^1.5 at 0.
    if (exact?.values.every(Number.isFinite)) return exact;
    return differenceJacobian((y) => this.gradientAt(y, weights), x, this.setting.user);
  }

  hessianTimes(par: unknown, vector: ArrayLike<number>, given?: ArrayLike<number>): Float64Array {
    const weights = this.scaled(given);
    const exact = this.exactly(this.flat(par), {
      take: (tape) => tape.hessianOperator(weights)(vector).slice(),
      second: { weights },
    });
    return exact ?? transposeTimes(this.hessian(par, given), vector.length, vector);
  }

  private gradientAt(x: Float64Array, weights?: ArrayLike<number>): Float64Array {
    return this.exactly(x, gradientOf(weights)) ?? transposeTimes(this.differenced(x), x.length, weights);
  }

  private differenced(x: Float64Array): Entries {
    return differenceJacobian((y) => this.differentiator.values(y), x, this.setting.user);
  }

  private exactly<D extends Derivative>(x: Float64Array, wanted: Wanted<D>): D | undefined {
    if (this.hasGivenUp) return undefined;
    try {
      return this.differentiator.derive(x, wanted);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.refuse(error);
      return undefined;
    }
  }

  private refuse(refusal: Refusal): void {
    const { name, strict } = this.use;
    this.hasGivenUp = strict || !refusal.isLocal;
    report(refusal, name, strict, this.setting);
  }

  private scaled(weights?: ArrayLike<number>): ArrayLike<number> | undefined {
    const { factors } = this.use;
    return factors ? Float64Array.from(factors, (factor, i) => factor * (weights ? weights[i] : 1)) : weights;
  }

  private flat(par: unknown): Float64Array {
    const { layout } = this.setting;
    return unpack(layout, par, new Float64Array(layout.size), 'invalid-par', 'par');
  }
}
