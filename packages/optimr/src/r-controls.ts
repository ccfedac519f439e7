// The controls of R's optim and optimr that no method here declares. R takes each of them with any method.
import type { Warning } from '@optx/core';
import { type ControlReader, isList, isRecord, mustBe } from '@optx/core/toolkit';

type Control = Record<string, unknown>;

// They belong to some of optim's methods or to tables, and R passes over them elsewhere.
const OF_OPTIM = 'reltol abstol ndeps alpha beta gamma type lmm factr pgtol temp tmax warn.1d.NelderMead';
const OF_TABLES = 'kkt kkttol kkt2tol kkt2chol';
const FOREIGN = /* @__PURE__ */ new Set(/* @__PURE__ */ `${OF_OPTIM} ${OF_TABLES}`.split(' '));
const OPTIM_METHODS = ['auto', 'Nelder-Mead', 'BFGS', 'CG', 'L-BFGS-B'];

/** R's `trace = TRUE` is 1. */
export const withNumericTrace = (control: Control): Control =>
  typeof control.trace === 'boolean' ? { ...control, trace: Number(control.trace) } : control;

/** A log that writes the line of every so many iterations. */
function everyNth(every: unknown, log: unknown): unknown {
  if (!(Number.isInteger(every) && (every as number) >= 1))
    mustBe('invalid-control', 'control.REPORT', 'a whole number of at least 1', every);
  const write = log ?? console.log;
  if (typeof write !== 'function') return log;
  let lines = 0;
  return (line: string) => lines++ % (every as number) === 0 && write(line);
}

/** Differences take one relative step for all parameters, so a vector gives its smallest. */
function oneStep(ndeps: unknown[], warnings: Warning[]): number {
  for (const step of ndeps)
    if (!(typeof step === 'number' && step > 0))
      mustBe('invalid-control', 'Each of control.ndeps', 'a number above 0', step);
  const least = (ndeps as number[]).reduce((a, b) => Math.min(a, b));
  if (ndeps.some((step) => step !== least)) {
    const message = `control.ndeps is relative to each parameter's size, so its least value, ${least}, serves for all.`;
    warnings.push({ code: 'ndeps-merged', message });
  }
  return least;
}

/** The shared control that does the work of `key`, if one does. */
function sharedTwin(key: string, { reltol, abstol, fnscale = 1, maximize }: Control): Control | undefined {
  // 0 asks for all the accuracy there is.
  if (key === 'reltol') return { tolerance: reltol === 0 ? Number.EPSILON : reltol };
  if (key !== 'abstol') return undefined;
  if (typeof abstol !== 'number') mustBe('invalid-control', 'control.abstol', 'a number', abstol);
  // R compares it with fn / fnscale, and a target is in the units of fn.
  const scale = maximize ? -Math.abs(fnscale as number) : (fnscale as number);
  return abstol === -Infinity ? {} : { target: abstol * scale };
}

/** Whether a control holds nothing that `withRControls` would change. Small solves stop here. */
function isPlain(control: Control): boolean {
  for (const key in control) if (FOREIGN.has(key)) return false;
  return (
    typeof control.trace !== 'boolean' &&
    !('REPORT' in control || 'grapprox' in control || 'defgrapprox' in control)
  );
}

/** A call's options with R's controls put in this method's terms. What has no effect is added to `warnings`. */
export function withRControls(
  name: string,
  reader: ControlReader,
  options: unknown,
  warnings: Warning[],
): unknown {
  if (!isRecord(options) || !isRecord(options.control) || isPlain(options.control)) return options;
  const { REPORT, grapprox, defgrapprox, ...control } = withNumericTrace(options.control);
  const unused: string[] = [];
  for (const [key, value] of Object.entries(control)) {
    const isForeign = FOREIGN.has(key) && !reader.find(key);
    if (!isForeign || !(key.startsWith('kkt') || OPTIM_METHODS.includes(name))) continue;
    delete control[key];
    if (value === undefined || value === false) continue;
    const twin = sharedTwin(key, options.control);
    for (const shared in twin) control[shared] ??= twin[shared];
    if (!twin) unused.push(key);
  }
  if (unused.length)
    warnings.push({ code: 'control-unused', message: `${name} has no use for ${unused.join(', ')}.` });
  if (isList(control.ndeps) && control.ndeps.length)
    control.ndeps = oneStep(Array.from(control.ndeps), warnings);
  return {
    ...options,
    control,
    gr: options.gr ?? approximationIn({ grapprox, defgrapprox }),
    log: REPORT === undefined ? options.log : everyNth(REPORT, options.log),
  };
}

/** The approximation of the gradient that a control asks for, if any. */
export const approximationIn = ({ defgrapprox, grapprox }: Control): unknown =>
  defgrapprox ?? [grapprox].flat()[0];
