// The bare entry has no list of methods: it runs the solver that it is handed.
import { type HasDefinition, OptxError, solveAsync } from '@optx/core';
import { declarationOf, mustBe, SOLVER } from '@optx/core/toolkit';
import type { Settings } from './budget.js';
import { isConstrained } from './constraints.js';
import type { Solve } from './solvers.js';

function solverOf(settings: Settings, fallback?: HasDefinition): HasDefinition & Solve {
  const method = settings.method ?? fallback;
  const isSolver = typeof method === 'function' && SOLVER in method;
  if (method !== undefined && !isSolver)
    mustBe('invalid-argument', 'method', "a solver in a bare fit, such as nvm from '@optx/vm'", method);
  const solver = method as HasDefinition & Solve;
  if (isConstrained(settings) && !(isSolver && declarationOf(solver).constraints))
    throw new OptxError(
      'unsupported',
      "In a bare fit, constraints, a domain's too, need method: slsqp, imported from '@optx/sqp'.",
    );
  return solver;
}

/** Minimises by `settings.method`, or else by `fallback`. */
export const minimizeBy =
  (fallback?: HasDefinition): Solve =>
  (start, fn, settings) =>
    solverOf(settings, fallback)(start, fn, { ...settings, method: undefined });

/** The same, awaiting the callbacks. */
export const minimizeAsyncBy =
  (fallback?: HasDefinition): Solve =>
  (start, fn, settings) =>
    solveAsync(
      solverOf(settings, fallback),
      start as never,
      fn as never,
      { ...settings, method: undefined } as never,
    );
