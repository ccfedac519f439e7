// Whether a formula should measure x from the data. `a * exp(-k * x)` overflows on calendar years, and draws the same
// curves from any origin. `a * x^b` would become another model, and `exp(-k * (x - m))` has a place of its own.
import type { Step } from './parse.js';

/** Whether x occurs only in lines and in exponents or angles of the form `rate * x + phase`, and in one such at least. */
export function canShift(steps: Step[], variable: string): boolean {
  /** Free of x; x itself; a line in x; or built from functions of lines. */
  type Form = 'constant' | 'x' | 'line' | 'curve' | 'other';
  const forms: Form[] = [];
  const isLine = (form: Form): boolean => form === 'x' || form === 'line';
  const formOf = (step: Step): Form => {
    if (step.kind !== 'operation') return step.kind === 'name' && step.name === variable ? 'x' : 'constant';
    const { name } = step;
    const [a, b = 'constant'] = step.operands.map((k) => forms[k]);
    if (a === 'other' || b === 'other') return 'other';
    if (a === 'constant' && b === 'constant') return 'constant';
    if (!isLine(a) && !isLine(b)) return 'curve';
    if (name === '+' || name === '-') {
      if (a === 'curve' || b === 'curve') return 'curve';
      return a === 'x' || b === 'x' ? 'other' : 'line';
    }
    if ((name === '*' && a === 'constant') || (/^[*/]$/.test(name) && b === 'constant')) return 'line';
    const isExponent = /^(\*\*|pow)$/.test(name) && a === 'constant';
    return isExponent || /^(exp|sin|cos)$/.test(name) ? 'curve' : 'other';
  };
  for (const step of steps) forms.push(formOf(step));
  return forms.at(-1) === 'curve';
}
