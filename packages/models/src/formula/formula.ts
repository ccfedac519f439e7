// A model from text, with derivatives by a reverse sweep over its steps.
import { OptxError } from '@optx/core';
import { checkedRecord, mustBe, zeros } from '@optx/core/toolkit';
import { type CurveModel, modelOf } from '../model.js';
import type { Term } from '../term.js';
import { parse, type Step } from './parse.js';
import { canShift } from './shift.js';

/** The options of {@link formula}. */
export interface FormulaOptions {
  /** The name that stands for x. Default: `'x'`. */
  variable?: string;
}

// Keeps the parser's recursion well within any stack.
const LONGEST = 2000;
// As for the built-in exponential.
const REACH = 2;

function termOf(text: string, steps: Step[], variable: string): Term {
  const named = steps.flatMap((step) => (step.kind === 'name' ? [step] : []));
  const names = [...new Set(named.map(({ name }) => name))].filter((name) => name !== variable);
  if (!named.some(({ name }) => name === variable)) {
    const remedy = `Use ${variable} in it, or say which name is the variable, as in formula(text, { variable: 't' }).`;
    throw new OptxError('invalid-formula', `The formula has no ${variable}. ${remedy}`);
  }
  if (!names.length)
    throw new OptxError('invalid-formula', 'The formula has no parameter to fit. Add one, as in a * x.');
  const slots = steps.map((step) => (step.kind === 'name' ? names.indexOf(step.name) : -1));
  const values = zeros(steps.length);

  function at(x: number, p: ArrayLike<number>): number {
    for (let k = 0; k < steps.length; k++) {
      const step = steps[k];
      if (step.kind === 'operation')
        values[k] = step.operation.value(values[step.operands[0]], values[step.operands[1] ?? 0]);
      else values[k] = step.kind === 'number' ? step.value : slots[k] < 0 ? x : p[slots[k]];
    }
    return values[steps.length - 1];
  }

  function slopes(x: number, p: ArrayLike<number>): number[] {
    at(x, p);
    const out = names.map(() => 0);
    const weights = steps.map((_, k) => +(k === steps.length - 1));
    for (let k = steps.length - 1; k >= 0; k--) {
      const step = steps[k];
      if (slots[k] >= 0) out[slots[k]] += weights[k];
      // A step of no weight passes nothing on, even where its own slope has overflowed.
      if (step.kind !== 'operation' || weights[k] === 0) continue;
      const [a, b = 0] = step.operands;
      for (const [i, operand] of step.operands.entries()) {
        const slope = step.operation.slopes[i](values[a], values[b], values[k]);
        weights[operand] += slope === 0 ? 0 : weights[k] * slope;
      }
    }
    return out;
  }

  const rename = (own: readonly string[], x: string): string =>
    named
      .reduceRight(
        (rest, { name, from, to }) => rest.slice(0, from) + (own[names.indexOf(name)] ?? x) + rest.slice(to),
        text,
      )
      .trim();
  return {
    names,
    text: rename,
    at,
    slopes,
    linear: [],
    reach: canShift(steps, variable) ? REACH : undefined,
  };
}

/**
 * A model from text such as `'a * exp(-k * x) + c'`. Every name but `x` and `pi` is a parameter. The text is parsed,
 * and never run as code. A fault throws an `OptxError` with the code `'invalid-formula'` and its `position`.
 */
export function formula(text: string, options?: FormulaOptions): CurveModel {
  if (typeof text !== 'string' || text.length > LONGEST)
    mustBe('invalid-argument', 'The formula', `a string of at most ${LONGEST} characters`, text);
  const { variable = 'x' } = checkedRecord('options', options ?? {}, ['variable']);
  if (typeof variable !== 'string') mustBe('invalid-argument', 'variable', 'a name', variable);
  // Blanks take the place of "y =", so that positions hold. Pasted text may have typographic signs.
  const plain = text
    .replace(/^\s*\w+\s*(\(\s*\w+\s*\)\s*)?[=~](?!=)/, (left) => ' '.repeat(left.length))
    .replace(/[−–]/g, '-')
    .replace(/[×·]/g, '*');
  return modelOf(plain.trim(), [termOf(plain, parse(plain), variable)]);
}
