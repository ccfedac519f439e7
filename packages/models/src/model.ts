// What users hold: a sum of terms, with one name for each parameter.
import { isRecord, mustBe } from '@optx/core/toolkit';
import { type Points, readRows } from './points.js';
import { findStart, originFor } from './start.js';
import type { Term } from './term.js';
import { Terms } from './terms.js';

export type { Points };

/** Where a fit begins. */
export interface ModelStart<N extends string = string> {
  /** A value for each parameter. */
  par: Record<N, number>;
  /** The x from which the curve is measured. */
  origin: number;
}

/** A curve with the parameters `N`. In each method, `origin` is that of the fit, and defaults to 0. */
export interface CurveModel<N extends string = string> {
  /** Such as `'hill'` or `'gaussian + line'`. */
  readonly name: string;
  /** The names of the parameters, in the order of a fit's `names`. */
  readonly parameters: readonly N[];
  /** The formula, in the syntax that `formula` reads. */
  text(origin?: number): string;
  /** The curve's height. */
  at(x: number, par: Readonly<Record<N, number>>, origin?: number): number;
  /** The exact derivative of the height in each parameter, in the order of `parameters`. */
  slopes(x: number, par: Readonly<Record<N, number>>, origin?: number): number[];
  /** A start taken from the data. The parameters of a formula are given as 1; its fit searches for them. */
  start(points: Points): ModelStart<N>;
}

const TERMS = /* @__PURE__ */ Symbol.for('optx.model');

/** The terms of a model. It throws for anything else. */
export function termsOf(model: unknown, what: string): Terms {
  const terms = isRecord(model) && (model as { [TERMS]?: Terms })[TERMS];
  return (
    terms || mustBe('invalid-argument', what, 'a model, such as hill, polynomial(2) or formula(text)', model)
  );
}

/** The model that is the sum of `list`. */
export function modelOf<N extends string>(name: string, list: readonly Term[]): CurveModel<N> {
  const terms = new Terms(list);
  const flat = (par: Readonly<Record<string, number>>): number[] =>
    terms.names.map((key) =>
      typeof par?.[key] === 'number' ? par[key] : mustBe('invalid-par', `par.${key}`, 'a number', par?.[key]),
    );
  const model: CurveModel = {
    name,
    parameters: Object.freeze([...terms.names]),
    text: (origin = 0) => terms.text(origin),
    at: (x, par, origin = 0) => terms.at(x, terms.split(flat(par)), origin),
    slopes: (x, par, origin = 0) => terms.slopes(x, terms.split(flat(par)), origin),
    start(points) {
      const rows = readRows(terms, points);
      const origin = originFor(terms, rows);
      return { par: terms.record(findStart(terms, rows, origin)), origin };
    },
  };
  return Object.defineProperty(model, TERMS, { value: terms }) as CurveModel<N>;
}
