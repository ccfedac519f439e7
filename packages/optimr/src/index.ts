/**
 * One call for every method, the automatic choice among them, and tables that compare them.
 * @module
 */
import { type ControlDefaults, defaultsFor } from './defaults.js';
import { makeCheckallsolvers, makeChecksolver, makeOptimr, makeOptimrAsync } from './optimr.js';
import { Registry } from './registry.js';
import { type AllSolvers, PACKAGES } from './solvers.js';
import { planMultistart, planOpm, planOptimx, planPolyopt } from './tables/plan.js';
import { makeTableCall } from './tables/run.js';
import { makeAsyncTableCall } from './tables/run-async.js';
import type { Calls, MethodInfo } from './types.js';

export { type AutoFields, auto } from './auto/auto.js';
export type { AutoStage } from './auto/stages.js';
export { type ControlDefaults, dispdefault } from './defaults.js';
export { type GlobalFields, globalSearch } from './global/global.js';
export type { AllSolvers } from './solvers.js';
export { formatTable, proptimr } from './tables/format.js';
export { type SortKey, type SummaryOptions, type SummaryRow, summary } from './tables/summary.js';
export { coef, opm2optimr, optimr2opm } from './tables/views.js';
export type * from './types.js';

const registry = /* @__PURE__ */ new Registry(PACKAGES, 'auto');

/** Optimises `fn` from `par`, with the automatic method unless `options.method` names another. */
export const optimr = /* @__PURE__ */ makeOptimr(registry) as Calls<AllSolvers, 'auto'>['optimr'];

/** The async twin of {@link optimr}: callbacks may return promises. */
export const optimrAsync = /* @__PURE__ */ makeOptimrAsync(registry) as Calls<
  AllSolvers,
  'auto'
>['optimrAsync'];

/** Compares methods from one start, with KKT tests and timings. A method that throws keeps its row. */
export const opm = /* @__PURE__ */ makeTableCall(registry, planOpm) as Calls<AllSolvers, 'auto'>['opm'];

/** The async twin of {@link opm}: callbacks may return promises. */
export const opmAsync = /* @__PURE__ */ makeAsyncTableCall(registry, planOpm) as Calls<
  AllSolvers,
  'auto'
>['opmAsync'];

/** The older form of {@link opm}: it tests the start first, and takes `itnmax` and unique prefixes of names. */
export const optimx = /* @__PURE__ */ makeTableCall(registry, planOptimx) as Calls<
  AllSolvers,
  'auto'
>['optimx'];

/** The async twin of {@link optimx}: callbacks may return promises. */
export const optimxAsync = /* @__PURE__ */ makeAsyncTableCall(registry, planOptimx) as Calls<
  AllSolvers,
  'auto'
>['optimxAsync'];

/** Runs one method from many starts: those given, or a seeded design that fills the box. */
export const multistart = /* @__PURE__ */ makeTableCall(registry, planMultistart) as Calls<
  AllSolvers,
  'auto'
>['multistart'];

/** The async twin of {@link multistart}: callbacks may return promises. */
export const multistartAsync = /* @__PURE__ */ makeAsyncTableCall(registry, planMultistart) as Calls<
  AllSolvers,
  'auto'
>['multistartAsync'];

/** Runs methods one after another, each from the answer of the one before. */
export const polyopt = /* @__PURE__ */ makeTableCall(registry, planPolyopt) as Calls<
  AllSolvers,
  'auto'
>['polyopt'];

/** The async twin of {@link polyopt}: callbacks may return promises. */
export const polyoptAsync = /* @__PURE__ */ makeAsyncTableCall(registry, planPolyopt) as Calls<
  AllSolvers,
  'auto'
>['polyoptAsync'];

/** What each method is and can do, from its own declarations. */
export const methods: readonly MethodInfo[] = /* @__PURE__ */ registry.describe();

/** Every solver by its name, aliases included. */
export const solvers: AllSolvers = /* @__PURE__ */ registry.listed() as unknown as AllSolvers;

/** R's default controls for n parameters, and the lists of methods. Change entries and pass it as `control`. */
export const ctrldefault = (n: number): ControlDefaults => defaultsFor(registry, n);

/** A method's name as it is listed, or null if it is unknown. */
export const checksolver: (name: string) => string | null = /* @__PURE__ */ makeChecksolver(registry);

/** Runs each method on a small problem, and gives the names of those that fail. */
export const checkallsolvers: () => string[] = /* @__PURE__ */ makeCheckallsolvers(registry);
