// R's list of default controls, and the lists of methods within it.
import { defaultLimits, isRecord, mustBe } from '@optx/core/toolkit';
import type { Registry } from './registry.js';
import { wrap } from './tables/text.js';

/** R's controls with their defaults, and lists of methods. It may be changed and passed as `control`. */
export type ControlDefaults = ReturnType<typeof settings> & {
  /** Every method of R's optimx that is present. */
  allmeth: string[];
  /** The package of each of `allmeth`. */
  allpkg: (string | null)[];
  /** The name of the algorithm behind each of `allmeth`. */
  truename: string[];
  /** Those that take bounds. */
  bdmeth: string[];
  /** Those that take fixed parameters: all of them. */
  maskmeth: string[];
  /** Those that `'ALL'` leaves out. */
  weakmeth: string[];
  /** Those that `'MOST'` runs. */
  mostmeth: string[];
  /** The method when none is named. */
  defmethod: string;
  /** The names that `gr` takes. If the list is changed, its first name serves a call that has no `gr`. */
  grapprox: string[];
  /** Change it to another of `grapprox`, for a call that has no `gr`. */
  defgrapprox?: string;
};

// R's own selections. They are matters of taste, which no declaration could give.
const WEAK = ['snewton', 'uobyqa'];
const MOST =
  'Nelder-Mead nlm nlminb lbfgsb3c Rtnmin snewtm spg ucminf bobyqa nmkb subplex ncg Rcgmin nvm Rvmmin mla slsqp tnewt pracmanm nlnm';
const NOT_IN_R = ['auto', 'global', 'trustNewton', 'sparseNewton', 'interior', 'cmaes', 'de'];

const settings = (n: number) => ({
  ...defaultLimits(n),
  maximize: false,
  fnscale: 1,
  parscale: Array<number>(n).fill(1),
  trace: 0,
  dowarn: true,
  keepinputpar: false,
  kkt: true,
  kkttol: 1e-3,
  kkt2tol: 1e-6,
  kkt2chol: true,
  allMethods: false,
  saveFailures: true,
  followOn: false,
  starttests: false,
  stoponerror: false,
  acctol: 1e-4,
  stepredn: 0.2,
  stepinc: 10,
  defstep: 1,
  reltest: 100,
  eps: 1e-7,
  epstol: Number.EPSILON,
  tol: 0,
  checkgrad: false,
  stopbadupdate: false,
});

/** The defaults for n parameters, with the lists of this registry. */
export function defaultsFor(registry: Registry, n: number): ControlDefaults {
  if (!(Number.isInteger(n) && n >= 1)) mustBe('invalid-argument', 'n', 'the number of parameters', n);
  const described = registry.describe();
  const allmeth = Object.keys(registry.listed()).filter((name) => !NOT_IN_R.includes(name));
  const infos = allmeth.map((name) =>
    described.find((info) => info.name === name || info.aliases.includes(name)),
  );
  return {
    ...settings(n),
    defmethod: registry.preferred,
    defgrapprox: 'grfwd',
    grapprox: ['grfwd', 'grcentral', 'grback', 'grnd', 'grpracma'],
    allmeth,
    allpkg: infos.map((info) => info?.package ?? null),
    truename: infos.map((info, i) => info?.name ?? allmeth[i]),
    bdmeth: allmeth.filter((_, i) => infos[i]?.bounds),
    maskmeth: [...allmeth],
    weakmeth: WEAK.filter((name) => allmeth.includes(name)),
    mostmeth: MOST.split(' ').filter((name) => allmeth.includes(name)),
  };
}

/**
 * If `control` came from `ctrldefault`, just the entries that were changed, so that each method keeps its
 * own defaults for the rest. Any other control is returned as it is.
 */
export function withoutDefaults(registry: Registry, control: unknown): unknown {
  if (!isRecord(control) || !control.allmeth) return control;
  const n = Array.isArray(control.parscale) ? control.parscale.length : 1;
  const defaults: Record<string, unknown> = defaultsFor(registry, n || 1);
  return Object.fromEntries(
    Object.entries(control).filter(([key, value]) => JSON.stringify(value) !== JSON.stringify(defaults[key])),
  );
}

/** A set of controls as text, the lists first. */
export function dispdefault(control: object): string {
  if (!isRecord(control)) mustBe('invalid-argument', 'control', 'an object', control);
  const entries = Object.entries(control);
  const isNames = ([, value]: [string, unknown]): boolean =>
    Array.isArray(value) && typeof value[0] === 'string';
  const ordered = [...entries.filter(isNames), ...entries.filter((entry) => !isNames(entry))];
  const width = Math.max(0, ...entries.map(([key]) => key.length)) + 2;
  const textOf = (value: unknown): string =>
    isRecord(value) ? JSON.stringify(value) : [value].flat().map(String).join(' ');
  return ordered.flatMap(([key, value]) => wrap(key.padEnd(width), textOf(value))).join('\n');
}
