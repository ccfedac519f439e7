// One call for any method.
import { OptxError, type Result, type Warning } from '@optx/core';
import { isRecord, type Runner, runAsync, runSync, startRun, withApproximations } from '@optx/core/toolkit';
import { withoutDefaults } from './defaults.js';
import { withRControls } from './r-controls.js';
import type { Entry, Registry } from './registry.js';

/** The solve by one method. `options` holds no `method`. */
export function runnerFor(
  { definition, controls }: Entry,
  par: unknown,
  fn: unknown,
  options: unknown,
): Runner {
  const warnings: Warning[] = [];
  const translated = withRControls(definition.name, controls, options, warnings);
  const runner = startRun(definition, par, fn, withApproximations(translated), controls);
  for (const { code, message } of warnings) runner.problem.warn(code, message);
  return runner;
}

function prepare(registry: Registry, par: unknown, fn: unknown, options: unknown): Runner {
  if (!isRecord(options)) return runnerFor(registry.resolve(undefined), par, fn, options);
  const { method, control } = options;
  const entry = registry.resolve(method);
  const isPlain = method === undefined && !(isRecord(control) && control.allmeth);
  try {
    return runnerFor(
      entry,
      par,
      fn,
      isPlain ? options : { ...options, method: undefined, control: withoutDefaults(registry, control) },
    );
  } catch (error) {
    // Core knows no method's name, so the methods that would serve are added here.
    const needsConstraints =
      error instanceof OptxError &&
      error.code === 'unsupported' &&
      !options.integer &&
      (options.eq || options.ineq || options.linear);
    const able = registry.describe().filter(({ constraints }) => constraints);
    if (!needsConstraints || !able.length || entry.definition.constraints) throw error;
    const names = able.map(({ name }) => name).join(' or ');
    throw new OptxError(
      'unsupported',
      `${entry.definition.name} cannot take ${options.eq || options.ineq ? 'eq or ineq' : 'linear'}; use ${names}.`,
    );
  }
}

/** `optimr` over a registry. */
export const makeOptimr =
  (registry: Registry) =>
  (par: unknown, fn: unknown, options?: unknown): Result<unknown> =>
    runSync(prepare(registry, par, fn, options));

/** `optimrAsync` over a registry. */
export const makeOptimrAsync =
  (registry: Registry) =>
  async (par: unknown, fn: unknown, options?: unknown): Promise<Result<unknown>> =>
    runAsync(prepare(registry, par, fn, options));

/** `checksolver` over a registry. */
export const makeChecksolver =
  (registry: Registry) =>
  (name: string): string | null =>
    (typeof name === 'string' && registry.find(name)?.definition.name) || null;

/** `checkallsolvers` over a registry. */
export const makeCheckallsolvers = (registry: Registry) => (): string[] =>
  Object.keys(registry.listed()).filter((name) => {
    try {
      return !makeOptimr(registry)([0], ([x]: number[]) => (x - 2) ** 2, { method: name }).converged;
    } catch {
      return true;
    }
  });
