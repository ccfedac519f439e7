/**
 * The calls of optimr over just the solvers that you give, for small bundles and for solvers of your own.
 * @module
 */
import type { HasDefinition } from '@optx/core';
import { declarationOf, mustBe } from '@optx/core/toolkit';
import { type ControlDefaults, defaultsFor, dispdefault } from './defaults.js';
import { makeCheckallsolvers, makeChecksolver, makeOptimr, makeOptimrAsync } from './optimr.js';
import { Registry } from './registry.js';
import { formatTable, proptimr } from './tables/format.js';
import { planMultistart, planOpm, planOptimx, planPolyopt } from './tables/plan.js';
import { makeTableCall } from './tables/run.js';
import { makeAsyncTableCall } from './tables/run-async.js';
import { summary } from './tables/summary.js';
import { coef, opm2optimr, optimr2opm } from './tables/views.js';
import type { Calls, MethodInfo } from './types.js';

export type { ControlDefaults } from './defaults.js';
export type { SortKey, SummaryOptions, SummaryRow } from './tables/summary.js';
export type * from './types.js';

/** All that `@optx/optimr` exports, over a chosen set of solvers. */
export interface Optimr extends Calls {
  /** What each method is and can do. */
  methods: MethodInfo[];
  /** R's default controls for n parameters, and the lists of methods. */
  ctrldefault(n: number): ControlDefaults;
  /** A method's name as it is listed, or null if it is unknown. */
  checksolver(name: string): string | null;
  /** Runs each method on a small problem, and gives the names of those that fail. */
  checkallsolvers(): string[];
  /** A set of controls as text. */
  dispdefault: typeof dispdefault;
  /** A table as flat rows. */
  summary: typeof summary;
  /** The parameters of each row. */
  coef: typeof coef;
  /** A row as a result. */
  opm2optimr: typeof opm2optimr;
  /** A result as a row. */
  optimr2opm: typeof optimr2opm;
  /** A result as text. */
  proptimr: typeof proptimr;
  /** A table as text. */
  formatTable: typeof formatTable;
}

/** The calls of optimr over these solvers, each under its own name. The first runs when no method is named. */
export function createOptimr(solvers: readonly HasDefinition[]): Optimr {
  if (!Array.isArray(solvers) || solvers.length === 0)
    mustBe('invalid-argument', 'solvers', 'a non-empty array of solvers', solvers);
  const named = Object.fromEntries(solvers.map((solver) => [declarationOf(solver).name, solver]));
  const registry = new Registry({ '': named }, declarationOf(solvers[0]).name);
  const calls = {
    optimr: makeOptimr(registry),
    optimrAsync: makeOptimrAsync(registry),
    opm: makeTableCall(registry, planOpm),
    opmAsync: makeAsyncTableCall(registry, planOpm),
    optimx: makeTableCall(registry, planOptimx),
    optimxAsync: makeAsyncTableCall(registry, planOptimx),
    multistart: makeTableCall(registry, planMultistart),
    multistartAsync: makeAsyncTableCall(registry, planMultistart),
    polyopt: makeTableCall(registry, planPolyopt),
    polyoptAsync: makeAsyncTableCall(registry, planPolyopt),
  } as Calls;
  return {
    ...calls,
    methods: registry.describe(),
    ctrldefault: (n) => defaultsFor(registry, n),
    checksolver: makeChecksolver(registry),
    checkallsolvers: makeCheckallsolvers(registry),
    dispdefault,
    summary,
    coef,
    opm2optimr,
    optimr2opm,
    proptimr,
    formatTable,
  };
}
