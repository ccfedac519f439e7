// Reads the arguments of the calls that make tables, and turns each into a list of runs.
import { OptxError } from '@optx/core';
import {
  ControlReader,
  checkedRecord,
  checkpointOf,
  flag,
  isRecord,
  mustBe,
  oneOf,
  positive,
  unknownName,
} from '@optx/core/toolkit';
import { defaultsFor, withoutDefaults } from '../defaults.js';
import { runnerFor } from '../optimr.js';
import { approximationIn, withNumericTrace } from '../r-controls.js';
import type { Entry, Registry } from '../registry.js';
import type { AnyControl, TableControl } from '../types.js';
import { startsOf } from './design.js';

/** One run of a table. */
export interface Run {
  entry: Entry;
  start: unknown;
  /** The options of its solve. */
  options: Record<string, unknown>;
}

/** What a table is to run. */
export interface Plan {
  fn: unknown;
  runs: Run[];
  control: Partial<TableControl>;
  /** The options that all runs share, without `method` and with only the controls that every method knows. */
  shared: Record<string, unknown>;
}

/** Makes the plan of one of the calls. */
export type Planner = (registry: Registry, par: unknown, fn: unknown, options: unknown) => Plan;

/** The plan of a call. With a checkpoint, all its runs and tests share one journal. */
export function planCall(
  planner: Planner,
  registry: Registry,
  par: unknown,
  fn: unknown,
  options: unknown,
): Plan {
  const shared = checkpointOf(options)?.share({ name: 'table', par, fn, options, compares: true }) ?? {
    fn,
    options,
  };
  return planner(registry, par, shared.fn, shared.options);
}

interface Chosen {
  entry: Entry;
  control?: unknown;
}

/** A call's options, with the table's own controls set apart. */
interface Split {
  method: unknown;
  others: Record<string, unknown>;
  own: Partial<TableControl>;
  forMethods: AnyControl;
}

/** Whether an error says only that this method cannot take this problem. */
const isRefusal = (error: unknown): boolean =>
  ['unsupported', 'too-large'].includes((error as OptxError)?.code);

function tableReader(): ControlReader {
  const either = oneOf(undefined, [true, false]);
  const controls = {
    kkt: either,
    kkttol: positive(undefined),
    kkt2tol: positive(undefined),
    kkt2chol: either,
    starttests: either,
    allMethods: flag(false),
    saveFailures: flag(true),
    stoponerror: flag(false),
    followOn: flag(false),
    usenumDeriv: flag(false),
  };
  return new ControlReader({ name: 'a table', controls });
}

/** A reader of just the controls that every method takes. */
export const sharedReader = (): ControlReader => new ControlReader({ name: '', controls: {} });

const pick = (control: AnyControl, keep: (key: string) => unknown): AnyControl =>
  Object.fromEntries(Object.entries(control).filter(([key]) => keep(key)));

function split(registry: Registry, options: unknown): Split {
  const given = options ?? {};
  if (!isRecord(given)) mustBe('invalid-argument', 'options', 'an object, as in (par, fn, { gr })', given);
  const { method, control: rawControl, ...others } = given;
  const changed = withoutDefaults(registry, rawControl) ?? {};
  if (!isRecord(changed)) mustBe('invalid-control', 'control', 'an object', changed);
  const { grapprox, defgrapprox, ...control } = withNumericTrace(changed);
  if (grapprox ?? defgrapprox) others.gr ??= approximationIn(changed);
  const [table, shared] = [tableReader(), sharedReader()];
  const isOwn = (key: string): unknown => table.find(key) && !shared.find(key);
  const own = table.read(pick(control, isOwn)) as Partial<TableControl>;
  if (own.usenumDeriv) others.gr ??= 'grnd';
  return { method, others, own, forMethods: pick(control, (key) => !isOwn(key)) };
}

function chooseEach(registry: Registry, stages: unknown): Chosen[] {
  const list = Array.isArray(stages) ? stages : [stages];
  if (list.length === 0) mustBe('invalid-argument', 'method', 'at least one method', list);
  return list.map((stage) => {
    if (!isRecord(stage)) return { entry: registry.resolve(stage) };
    checkedRecord('a stage', stage, ['method', 'control']);
    if (!isRecord(stage.control ?? {}))
      mustBe('invalid-control', 'The control of a stage', 'an object', stage.control);
    return { entry: registry.resolve(stage.method), control: stage.control };
  });
}

/** Hands each control to the methods that know it, and validates every run before any is made. */
function plan(chosen: Chosen[], starts: unknown[], fn: unknown, { others, own, forMethods }: Split): Plan {
  for (const key in forMethods) {
    if (chosen.some(({ entry }) => entry.controls.find(key))) continue;
    const known = [tableReader(), ...chosen.map(({ entry }) => entry.controls)].flatMap(({ defaults }) =>
      Object.keys(defaults),
    );
    unknownName('invalid-control', 'control for these methods:', key, known);
  }
  const runs = starts.flatMap((start) =>
    chosen.map(({ entry, control }) => ({
      entry,
      start,
      options: {
        ...others,
        control: { ...pick(forMethods, (key) => entry.controls.find(key)), ...(control as object) },
      },
    })),
  );
  for (const run of runs) canRun(run, fn);
  const shared = sharedReader();
  return {
    fn,
    runs,
    control: own,
    shared: { ...others, control: pick(forMethods, (key) => shared.find(key)) },
  };
}

/** Whether the method takes the problem. Any other fault in the arguments throws. */
function canRun({ entry, start, options }: Run, fn: unknown): boolean {
  try {
    runnerFor(entry, start, fn, options);
    return true;
  } catch (error) {
    if (isRefusal(error)) return false;
    throw error;
  }
}

/** The methods that `'ALL'` or `'MOST'` stands for, if that is what was asked. */
function collection(registry: Registry, { method, own }: Split): string[] | undefined {
  const word = own.allMethods ? 'ALL' : [method].flat().map(String).join().toUpperCase();
  if (word !== 'ALL' && word !== 'MOST') return undefined;
  const { allmeth, weakmeth, mostmeth } = defaultsFor(registry, 1);
  return word === 'MOST' && mostmeth.length ? mostmeth : allmeth.filter((name) => !weakmeth.includes(name));
}

/** The plan over those of `chosen` that can take the problem, or else over a method that can. */
function planCapable(registry: Registry, chosen: Chosen[], par: unknown, fn: unknown, options: Split): Plan {
  const whole = plan(chosen, [par], fn, options);
  const runs = whole.runs.filter((run) => canRun(run, fn));
  if (runs.length) return { ...whole, runs };
  const fallbacks = ['L-BFGS-B', registry.preferred]
    .flatMap((name) => registry.find(name) ?? [])
    .map((entry) => ({ entry }));
  const spare = plan(fallbacks, [par], fn, { ...options, forMethods: whole.shared.control as AnyControl });
  const run = spare.runs.find((candidate) => canRun(candidate, fn));
  return run ? { ...whole, runs: [run] } : whole;
}

function defaultPair(registry: Registry): string[] {
  const present = ['Nelder-Mead', 'BFGS'].filter((name) => registry.find(name));
  return present.length ? present : [registry.preferred];
}

const withoutRepeats = (chosen: Chosen[]): Chosen[] =>
  chosen.filter(
    ({ entry, control }, i) =>
      control ||
      chosen.findIndex((other) => !other.control && other.entry.definition.name === entry.definition.name) ===
        i,
  );

/** A method that was named keeps its row even if it refuses the problem; one from a collection is left out. */
export const planOpm: Planner = (registry, par, fn, options) => {
  const parts = split(registry, options);
  const named = collection(registry, parts) ?? (parts.method ? undefined : defaultPair(registry));
  const chosen = withoutRepeats(chooseEach(registry, named ?? parts.method));
  const made = named ? planCapable(registry, chosen, par, fn, parts) : plan(chosen, [par], fn, parts);
  return { ...made, control: { ...made.control, kkt: made.control.kkt ?? affordsKkt(made) } };
};

/** The KKT tests take n² calls without a gradient, and a matrix with one. */
function affordsKkt({ runs, fn, shared }: Plan): boolean {
  const run = runs.find((candidate) => canRun(candidate, fn));
  const runner = run && runnerFor(run.entry, run.start, fn, run.options);
  return !!runner && runner.context.n <= (shared.gr && typeof shared.gr !== 'string' ? 500 : 50);
}

export const planOptimx: Planner = (registry, par, fn, options) => {
  const parts = split(registry, options);
  const { itnmax, ...others } = parts.others;
  const { maximize, fnscale } = parts.forMethods;
  if (maximize !== undefined && fnscale !== undefined) {
    throw new OptxError(
      'invalid-control',
      'optimx takes control.maximize or control.fnscale, not both; drop one.',
    );
  }
  const complete = (stage: unknown): unknown => {
    if (typeof stage !== 'string' || registry.find(stage)) return stage;
    const matches = Object.keys(registry.listed()).filter((name) =>
      name.toLowerCase().startsWith(stage.toLowerCase()),
    );
    return matches.length === 1 ? matches[0] : stage;
  };
  const chosen = chooseEach(
    registry,
    collection(registry, parts) ?? [parts.method ?? defaultPair(registry)].flat().map(complete),
  );
  if (Array.isArray(itnmax) && itnmax.length !== chosen.length) {
    mustBe(
      'invalid-argument',
      'itnmax',
      `one number, or one for each of the ${chosen.length} methods`,
      itnmax,
    );
  }
  const limited = chosen.map(({ entry, control }, i) => {
    const maxit = Array.isArray(itnmax) ? itnmax[i] : (itnmax ?? undefined);
    return { entry, control: maxit === undefined ? control : { maxit, ...(control as object) } };
  });
  const made = planCapable(registry, limited, par, fn, { ...parts, others });
  const { kkt = affordsKkt(made), kkt2chol = false, starttests = !others.integer } = made.control;
  return { ...made, control: { ...made.control, kkt, kkt2chol, starttests } };
};

export const planMultistart: Planner = (registry, starts, fn, options) => {
  const parts = split(registry, options);
  const made = plan([{ entry: registry.resolve(parts.method) }], startsOf(starts, parts.others), fn, parts);
  // With one method, a refusal would fill every row with the same error.
  runnerFor(made.runs[0].entry, made.runs[0].start, fn, made.runs[0].options);
  return made;
};

export const planPolyopt: Planner = (registry, par, fn, options) => {
  const parts = split(registry, options);
  if (!parts.method)
    mustBe('invalid-argument', 'method', 'a list of the methods to run in turn', parts.method);
  return plan(chooseEach(registry, parts.method), [par], fn, {
    ...parts,
    own: { ...parts.own, followOn: true },
  });
};
