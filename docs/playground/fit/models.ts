// The curves on offer, and the model that a choice of them makes.
import * as models from '@optx/models/bare';
import type { Settings } from './settings.js';

/** A curve of `@optx/models`. */
interface Curve {
  label: string;
  model: models.CurveModel;
  /** The expression that gives it in a program. */
  source: string;
}

/** The choice of a model. */
export type ModelChoice = Pick<Settings, 'terms' | 'formula'> & {
  /** The name that stands for x in the formula. */
  variable?: string;
};

const NAME = /[\p{L}_][\p{L}\d_]*/gu;

export const CURVES: readonly Curve[] = [
  { label: 'Constant', model: models.constant, source: 'constant' },
  { label: 'Straight line', model: models.line, source: 'line' },
  { label: 'Quadratic', model: models.polynomial(2), source: 'polynomial(2)' },
  { label: 'Cubic', model: models.polynomial(3), source: 'polynomial(3)' },
  { label: 'Quartic', model: models.polynomial(4), source: 'polynomial(4)' },
  { label: 'Exponential', model: models.exponential, source: 'exponential' },
  { label: 'Two exponentials', model: models.biexponential, source: 'biexponential' },
  { label: 'Power law', model: models.powerLaw, source: 'powerLaw' },
  { label: 'Logistic', model: models.logistic, source: 'logistic' },
  { label: 'Dose-response (Hill)', model: models.hill, source: 'hill' },
  { label: 'Gompertz', model: models.gompertz, source: 'gompertz' },
  { label: 'Michaelis-Menten', model: models.michaelisMenten, source: 'michaelisMenten' },
  { label: 'Gaussian peak', model: models.gaussian, source: 'gaussian' },
  { label: 'Lorentzian peak', model: models.lorentzian, source: 'lorentzian' },
  { label: 'Pseudo-Voigt peak', model: models.pseudoVoigt, source: 'pseudoVoigt' },
  { label: 'Sine', model: models.sine, source: 'sine' },
  { label: 'Damped sine', model: models.dampedSine, source: 'dampedSine' },
];

/** The models that are compared: each curve, with a baseline for a peak. */
export const CANDIDATES: readonly string[][] = [
  ...CURVES.map(({ label }) => (label.endsWith('peak') ? [label, 'Constant'] : [label])),
  ['Gaussian peak', 'Straight line'],
];

/** Those that join them if the best leaves a pattern. */
export const TWO_PEAKS: readonly string[][] = [
  ['Gaussian peak', 'Gaussian peak', 'Straight line'],
  ['Lorentzian peak', 'Lorentzian peak', 'Straight line'],
];

function curveOf(label: string): Curve {
  const curve = CURVES.find((each) => each.label === label);
  if (!curve) throw new Error(`There is no curve "${label}". Choose another model.`);
  return curve;
}

/** Whether the choice leaves the model to the comparison. */
export const isAutomatic = ({ terms, formula }: ModelChoice): boolean =>
  terms.length === 0 && formula === undefined;

/** The name that stands for x in a formula: x itself, or else the first word of the x column's name. */
export function variableIn(formula: string, column: string): string {
  const names: string[] = formula.replace(/^[^=~]*[=~]/, '').match(NAME) ?? [];
  const word = column.match(NAME)?.[0] ?? 'x';
  // Letters differ by their case, as t and T do, but words do not.
  const isColumn = (name: string) =>
    name === word || (word.length > 1 && name.toLowerCase() === word.toLowerCase());
  const found = names.includes('x') ? 'x' : names.find(isColumn);
  if (!found)
    throw new Error(`The formula has no x. Write x${word === 'x' ? '' : ` or ${word}`} for the x column.`);
  return found;
}

/** The model that was chosen. It throws for a formula with a typo. */
export function modelOf({ terms, formula, variable }: ModelChoice): models.CurveModel {
  if (formula?.trim() === '') throw new Error('Type a formula in x, such as a * exp(-k * x) + c.');
  if (formula !== undefined) return models.formula(formula, { variable });
  const [first, ...others] = terms.map((term) => curveOf(term).model);
  return others.length ? models.sumOf(first, ...others) : first;
}

/** The same as TypeScript, with the names that it must import. */
export function sourceOf({ terms, formula, variable = 'x' }: ModelChoice): {
  expression: string;
  imports: string[];
} {
  if (formula !== undefined) {
    const args = variable === 'x' ? [formula] : [formula, { variable }];
    return {
      expression: `formula(${args.map((arg) => JSON.stringify(arg)).join(', ')})`,
      imports: ['formula'],
    };
  }
  const curves = terms.map(curveOf);
  const parts = curves.map(({ source }) => source).join(', ');
  const imports = [...new Set(curves.map(({ source }) => source.split('(')[0]))];
  return curves.length > 1
    ? { expression: `sumOf(${parts})`, imports: [...imports, 'sumOf'] }
    : { expression: parts, imports };
}
