// The constraints of a fit, and which of them hold its estimate.
import type { Linear, Result, Rows, Triplets } from '@optx/core';
import { dot, flatten, isList, layoutOf, pack, zeros } from '@optx/core/toolkit';
import type { Budget, Settings } from './budget.js';
import type { DomainRules } from './domains.js';
import type { Callback } from './model-calls.js';
import { interiorOf, type Parameters } from './parameters.js';
import { slopesInInterior, type Values } from './slopes.js';
import type { Steps } from './steps.js';

/** The options that state constraints. */
export const CONSTRAINT_OPTIONS: readonly string[] = ['eq', 'ineq', 'linear', 'eqJacobian', 'ineqJacobian'];

// An inequality binds if it has a multiplier, and moves of the parameters by this fraction could use up its slack.
const NO_SLACK = 1e-6;

/** Whether the options state any. */
export const isConstrained = ({ eq, ineq, linear }: Settings): boolean =>
  (eq ?? ineq ?? linear ?? null) !== null;

/** The options, less those. */
export const withoutConstraints = (settings: Settings): Settings =>
  Object.fromEntries(Object.entries(settings).filter(([key]) => !CONSTRAINT_OPTIONS.includes(key)));

const listOf = (values: unknown): number[] => (isList(values) ? Array.from(values) : [values]) as number[];

/** The options, with the constraints of the domains after the user's own. */
export function withRules(settings: Settings, rules: DomainRules, isAsync: boolean): Settings {
  const joined = { ...settings };
  for (const name of ['eq', 'ineq'] as const) {
    const given = settings[name] as Callback | undefined;
    if (!rules[name].length) continue;
    joined[`${name}Jacobian`] = undefined;
    joined[name] = (p: unknown, ...rest: unknown[]) => {
      const point = flatten(layoutOf(p), p);
      const join = (own: unknown): number[] => [...listOf(own), ...rules[name].map((rule) => rule(point))];
      if (!given) return join([]);
      return isAsync ? Promise.resolve(given(p, ...rest)).then(join) : join(given(p));
    };
  }
  return joined;
}

/** The dense rows of `linear.A`, which the solver has validated. */
function rowsOf({ A }: Linear, width: number): Float64Array[] {
  if (isList(A)) return Array.from(A as Rows, (row) => Float64Array.from(row));
  const { rows, columns, values } = A as Triplets;
  const dense: Float64Array[] = [];
  for (let k = 0; k < values.length; k++) {
    dense[rows[k]] ??= zeros(width);
    dense[rows[k]][columns[k]] += values[k];
  }
  return dense;
}

/** The constraints that hold an estimate. */
export interface Binding {
  /** Their gradients over the interior parameters. */
  normals: Float64Array[];
  /** For each function among the options that has such: its values, those at the estimate, and their multipliers. */
  curved: { values: Values; here: Float64Array; multipliers: number[] }[];
}

/** Finds the constraints that bind at the end of a run. */
export function* bindingAt(
  solved: Result<unknown>,
  estimate: Parameters,
  settings: Settings,
  budget: Budget,
): Steps<Binding> {
  const binding: Binding = { normals: [], curved: [] };
  if (!isConstrained(settings)) return binding;
  const { layout, point } = estimate;
  const interior = interiorOf(solved.bdmsk);
  const { multipliers } = solved as { multipliers?: Record<string, number[] | undefined> };
  const sizes = Float64Array.from(interior, (j) => Math.abs(point[j]));
  const binds = (slack: number, normal: Float64Array, multiplier = 1): boolean =>
    multiplier !== 0 && slack <= NO_SLACK * Math.max(dot(normal.map(Math.abs), sizes), NO_SLACK);

  const linear = settings.linear as Linear | undefined;
  if (linear)
    rowsOf(linear, layout.size).forEach((row, i) => {
      budget.poll();
      const [least, most] = [linear.lower, linear.upper].map(
        (side) => (isList(side) ? side[i] : side) as number | null,
      );
      const [value, normal] = [dot(row, point), Float64Array.from(interior, (j) => row[j])];
      const slack = Math.min(value - (least ?? -Infinity), (most ?? Infinity) - value);
      if ((least ?? NaN) === most || binds(slack, normal, multipliers?.linear?.[i]))
        binding.normals.push(normal);
    });
  for (const name of ['eq', 'ineq']) {
    const user = settings[name] as Callback | undefined;
    if (!user) continue;
    const values: Values = function* (at) {
      const returned = yield* budget.require((...context) => user(pack(layout, at), ...context), name);
      return Float64Array.from(listOf(returned));
    };
    const here = yield* values(point);
    const columns = yield* slopesInInterior(values, here.length, estimate, solved.bdmsk);
    const own = Array.from(here, (slack, i) => {
      const normal = Float64Array.from(columns, (column) => column[i]);
      if (name === 'ineq' && !binds(slack, normal, multipliers?.ineq?.[i])) return 0;
      binding.normals.push(normal);
      return multipliers?.[name]?.[i] || 0;
    });
    if (own.some(Boolean)) binding.curved.push({ values, here, multipliers: own });
  }
  return binding;
}

/** The Lagrangian of `logLik`, whose curvature along a tangent is that of `logLik` along the curved surface. */
export const lagrangianOf = (
  logLik: (point: Float64Array) => Steps<number>,
  { curved }: Binding,
): typeof logLik =>
  function* (point) {
    let value = yield* logLik(point);
    for (const { values, here, multipliers } of curved)
      for (const [i, there] of (yield* values(point)).entries())
        value -= multipliers[i] && multipliers[i] * (there - here[i]);
    return value;
  };
