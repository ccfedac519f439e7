// Curves that are linear in all their parameters.
import { mustBe } from '@optx/core/toolkit';
import { type CurveModel, modelOf } from './model.js';
import type { Term } from './term.js';

// Beyond this, the powers of x cannot be told apart in double precision.
const HIGHEST_DEGREE = 20;
// How far the intercept may exceed the curve's own changes before x is measured from the data.
const MOST_CANCELLATION = 1e3;

function powersTerm(names: string[]): Term {
  const degree = names.length - 1;
  return {
    names,
    text: (own, x) => own.map((name, k) => (k ? `${name} * ${x}${k > 1 ? `^${k}` : ''}` : name)).join(' + '),
    at(x, p) {
      let sum = p[degree];
      for (let k = degree - 1; k >= 0; k--) sum = sum * x + p[k];
      return sum;
    },
    slopes: (x) => names.map((_, k) => x ** k),
    linear: [...names.keys()],
    guesses: () => [names.map(() => 0)],
    reach: degree ? MOST_CANCELLATION ** (1 / degree) : undefined,
    level: degree ? 'own' : 'spare',
  };
}

/** The offset that many curves end in. */
export const OFFSET: Term = /* @__PURE__ */ powersTerm(['offset']);

/** A level: `offset`. */
export const constant: CurveModel<'offset'> = /* @__PURE__ */ modelOf('constant', [OFFSET]);

/** A straight line: `intercept + slope * x`. */
export const line: CurveModel<'intercept' | 'slope'> = /* @__PURE__ */ modelOf('line', [
  /* @__PURE__ */ powersTerm(['intercept', 'slope']),
]);

/** `c0 + c1 * x + c2 * x^2 + …`, up to the power `degree`. */
export function polynomial(degree: number): CurveModel<`c${number}`> {
  if (!(Number.isInteger(degree) && degree >= 0 && degree <= HIGHEST_DEGREE))
    mustBe('invalid-argument', 'degree', `a whole number from 0 to ${HIGHEST_DEGREE}`, degree);
  return modelOf(`polynomial(${degree})`, [
    powersTerm(Array.from({ length: degree + 1 }, (_, k) => `c${k}`)),
  ]);
}
