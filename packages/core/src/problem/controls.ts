// Declares and reads controls: the shared ones and a method's own.
import { isRecord, mustBe, unknownName } from '../errors.js';
import type { CheckKind } from '../types.js';

/** One control: its default, and what it accepts. */
export interface ControlRule<T> {
  /** The value when none is given. `undefined` means that the method works it out. */
  default: T;
  /** What is accepted, to follow "must be". */
  expected: string;
  /** Whether a value is accepted. */
  accepts(value: unknown): boolean;
}

/** A rule for each of the controls `C`. */
export type ControlRules<C> = { readonly [K in keyof C]-?: ControlRule<C[K]> };

/** A number that passes `test`. */
export const numeric = <T extends number | undefined>(
  initial: T,
  expected = 'a number',
  test: (value: number) => boolean = (value) => !Number.isNaN(value),
): ControlRule<T | number> => ({
  default: initial,
  expected,
  accepts: (value) => typeof value === 'number' && test(value),
});

/** A number above 0. */
export const positive = <T extends number | undefined>(initial: T): ControlRule<T | number> =>
  numeric(initial, 'a number above 0', (value) => value > 0);

/** A number of 0 or more. */
export const nonNegative = <T extends number | undefined>(initial: T): ControlRule<T | number> =>
  numeric(initial, 'a number of at least 0', (value) => value >= 0);

/** A number strictly between 0 and 1. */
export const fraction = <T extends number | undefined>(initial: T): ControlRule<T | number> =>
  numeric(initial, 'a number between 0 and 1', (value) => value > 0 && value < 1);

/** A whole number of `least` or more, or Infinity. */
export const whole = <T extends number | undefined>(initial: T, least = 0): ControlRule<T | number> =>
  numeric(
    initial,
    `a whole number of at least ${least}`,
    (value) => value >= least && Math.floor(value) === value,
  );

/** One of a few values. */
export const oneOf = <const T, D extends T | undefined>(
  initial: D,
  values: readonly T[],
): ControlRule<T | D> => ({
  default: initial,
  expected: values.map((value) => JSON.stringify(value)).join(' or '),
  accepts: (value) => values.includes(value as T),
});

/** `true` or `false`. */
export const flag = (initial: boolean): ControlRule<boolean> => oneOf(initial, [true, false]);

/** The shared controls, with their defaults filled in. */
export interface SharedControl {
  /** The most iterations, if the user said. */
  maxit: number | undefined;
  /** The most calls of `fn`, if the user said. */
  maxfeval: number | undefined;
  /** The most seconds. */
  maxSeconds: number;
  /** Find a maximum. */
  maximize: boolean;
  /** The divisor of `fn`. */
  fnscale: number;
  /** Typical sizes, not yet validated. */
  parscale: unknown;
  /** How much to log. */
  trace: number;
  /** The seed of anything random. */
  seed: number;
  /** A value that is good enough. */
  target: number | undefined;
  /** The relative accuracy wanted in the value. */
  tolerance: number;
  /** The absolute error in `fn` that the user stated. */
  noise: number;
  /** Which check to run, if the user said. */
  check: CheckKind | undefined;
  /** Throw for a start outside the bounds. */
  keepinputpar: boolean;
  /** Whether to keep warnings. */
  dowarn: boolean;
  /** Whether to use the WebAssembly kernels, if the user said. */
  simd: boolean | undefined;
}

/** The rules of the controls that every method takes. */
export const sharedRules = (): ControlRules<SharedControl> => ({
  maxit: whole(undefined),
  maxfeval: whole(undefined, 1),
  maxSeconds: nonNegative(Infinity),
  maximize: flag(false),
  fnscale: numeric(1, 'a finite number other than 0', (value) => Number.isFinite(value) && value !== 0),
  // Its shape is that of `par`, so it is validated with the problem.
  parscale: { default: undefined, expected: '', accepts: () => true },
  trace: whole(0),
  seed: whole(1),
  target: numeric(undefined),
  tolerance: fraction(1e-12),
  noise: nonNegative(0),
  check: oneOf(undefined, ['full', 'light', 'none']),
  keepinputpar: flag(false),
  dowarn: flag(true),
  simd: oneOf(undefined, [true, false]),
});

/** The controls of a method, and other names for them. */
export interface ControlOwner {
  /** For error messages. */
  name: string;
  /** The rule of each of its own controls. */
  controls: object;
  /** Other names for controls. */
  controlAliases?: Readonly<Record<string, string>>;
}

/** Controls after validation: the shared ones and a method's own. */
export type Settings<C> = Readonly<SharedControl & C>;

type Rules = Record<string, ControlRule<unknown>>;

const plainSpelling = (key: string): string => key.replace(/[._]/g, '').toLowerCase();

/** Finds and validates the controls of one method. It is made once, since small solves cannot afford it each time. */
export class ControlReader<C = unknown> {
  /** Every control at its default. */
  readonly defaults: Settings<C>;
  private readonly rules: Rules;

  constructor(private readonly owner: ControlOwner) {
    this.rules = { ...sharedRules(), ...owner.controls };
    const entries = Object.entries(this.rules).map(([key, rule]) => [key, rule.default]);
    this.defaults = Object.fromEntries(entries);
  }

  /** The control that `key` names in any spelling, if the method knows it. */
  find(key: string): string | undefined {
    if (Object.hasOwn(this.rules, key)) return key;
    const aliases = this.owner.controlAliases ?? {};
    const name = Object.keys({ ...this.rules, ...aliases }).find(
      (k) => plainSpelling(k) === plainSpelling(key),
    );
    return name && (aliases[name] ?? name);
  }

  /** The defaults, overridden by `given`. */
  read(given: unknown): Settings<C> {
    if ((given ?? null) === null) return this.defaults;
    if (!isRecord(given)) mustBe('invalid-control', 'control', 'an object', given);
    const settings: Record<string, unknown> = { ...this.defaults };
    for (const key in given) {
      const name =
        this.find(key) ??
        unknownName('invalid-control', `control for ${this.owner.name}:`, key, Object.keys(this.rules));
      const value = given[key];
      if (value === undefined) continue;
      const rule = this.rules[name];
      if (!rule.accepts(value)) mustBe('invalid-control', `control.${key}`, rule.expected, value);
      settings[name] = value;
    }
    return settings as Settings<C>;
  }
}

/** The default limits for n parameters, before a method's patience and the allowance for differences. */
export function defaultLimits(n: number): { maxit: number; maxfeval: number } {
  const growth = Math.round(Math.sqrt(n + 1));
  return { maxit: 500 * growth, maxfeval: 5000 * growth };
}

/** Up to this many parameters the whole Hessian is always affordable: time in n³, and from values n²/2 calls. */
export const LARGEST_DENSE = 100;
