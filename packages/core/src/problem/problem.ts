// Turns the arguments of a call into "minimise over a Float64Array in a box".
import { isRecord, mustBe, OptxError, unknownName } from '../errors.js';
import { clamp, clone, zeros } from '../math/vectors.js';
import type { Progress, Warm, Warning } from '../types.js';
import { type RawBox, readBounds, readMask, readPerParameter } from './box.js';
import { carriedBy } from './carried.js';
import type { ControlReader, Settings } from './controls.js';
import type { Declaration } from './declaration.js';
import { flatten, type Layout, layoutOf, nameAt } from './layout.js';

/** One of the user's functions. */
export type UserFunction = (...args: unknown[]) => unknown;

/** Stands in for `gr` or `hess`, and computes the derivative from other requests. */
export interface StandIn {
  /** As `Approximator.approximate`. */
  approximate(...args: never[]): unknown;
}

/** The options of a call, after the shared ones have been validated. */
export interface ReadOptions extends RawBox {
  /** The gradient, a way to approximate it, or `true` if `fn` fills it. */
  gr?: boolean | UserFunction | StandIn;
  /** The Hessian, or a way to approximate it. */
  hess?: UserFunction | StandIn;
  /** Add the Hessian at the answer to the result. */
  hessian?: boolean;
  /** Called after each iteration. */
  onIteration?: (progress: Progress<unknown>) => unknown;
  /** Stops the run. */
  signal?: AbortSignal;
  /** The memory of a series of solves. */
  warm?: Warm;
  /** Where the trace goes. */
  log?: (line: string) => void;
  /** Lend callbacks one reused array. */
  borrow?: boolean;
  [own: string]: unknown;
}

/** The most parameters for which core will form a dense Hessian. */
export const LARGEST_HESSIAN = 2000;

// The types that each shared option may have. Those with none listed have readers of their own.
const OPTION_TYPES: Readonly<Record<string, string>> = {
  gr: 'function or boolean',
  hess: 'function',
  hessian: 'boolean',
  onIteration: 'function',
  log: 'function',
  borrow: 'boolean',
  signal: '',
  warm: '',
  concurrency: 'number',
  control: '',
  lower: '',
  upper: '',
  fixed: '',
  bdmsk: '',
};

function readOptions(
  options: unknown,
  { name, options: own = [] }: Declaration,
  controls: ControlReader,
): ReadOptions {
  if (!isRecord(options))
    mustBe('invalid-argument', 'options', 'an object, as in (par, fn, { gr })', options);
  for (const key in options) {
    const value = options[key] as Partial<StandIn & AbortSignal & Warm> | undefined;
    if ((value ?? null) === null || own.includes(key)) continue;
    if (key === 'eq' || key === 'ineq' || key === 'linear' || key === 'integer') {
      const able = key === 'integer' ? "optimr's auto, cmaes or de" : 'a method for constraints';
      throw new OptxError('unsupported', `${name} cannot take ${key}; use ${able}.`);
    }
    const types = OPTION_TYPES[key];
    if (typeof types !== 'string') {
      if (controls.find(key))
        throw new OptxError('invalid-argument', `Unknown option "${key}". Put it in control.`);
      unknownName('invalid-argument', 'option', key, [...Object.keys(OPTION_TYPES), ...own]);
    }
    if (types && !types.includes(typeof value) && !value?.approximate)
      mustBe('invalid-argument', key, `a ${types}`, value);
    if (key === 'signal' && !value?.addEventListener)
      mustBe('invalid-argument', key, 'an AbortSignal', value);
    if (key === 'warm' && !value?.attach) mustBe('invalid-argument', key, 'from warmStart()', value);
  }
  return options;
}

/** A call's arguments, validated, with fixed parameters removed and `parscale` and the sign applied. */
export class Problem {
  /** How `par` maps to a flat vector. */
  readonly layout: Layout;
  /** The user's objective. */
  readonly fn: UserFunction;
  /** The user's options, with any derivatives that the functions carry. */
  readonly options: ReadOptions;
  /** The controls, with their defaults filled in. */
  readonly control: Settings<unknown>;
  /** Those that the result will carry. Nothing else in a problem changes once it is read. */
  readonly warnings: Warning[] = [];
  /** The solver sees `fn / fnscale`. */
  readonly fnscale: number;
  /** The start and bounds of all parameters, in the user's units. A fixed one has equal bounds. */
  readonly user: { start: Float64Array; lower: Float64Array; upper: Float64Array };
  /** The same for the free parameters, in the solver's units. */
  readonly scaled: Problem['user'];
  /** Whether a free parameter has a finite bound. */
  readonly bounded: boolean = false;
  /** The flat index and scale of each free parameter; absent when the two spaces are the same. */
  readonly mapping: { index: number[]; scale: Float64Array; point: Float64Array } | undefined;

  constructor(
    /** The method for which the arguments were read. */
    readonly definition: Declaration,
    controls: ControlReader,
    par: unknown,
    fn: unknown,
    options: unknown,
  ) {
    if (typeof par === 'function')
      mustBe('invalid-par', 'par', 'the start, which comes first, as in (par, fn)', par);
    this.layout = layoutOf(par);
    const start = flatten(this.layout, par);
    if (typeof fn !== 'function') mustBe('invalid-argument', 'fn', 'a function', fn);
    this.fn = fn as UserFunction;
    this.options = readOptions(
      (isRecord(options) && definition.renameOptions?.(options, this.layout)) || (options ?? {}),
      definition,
      controls,
    );
    this.control = controls.read(this.options.control);
    const { maximize, fnscale, parscale } = this.control;
    this.fnscale = maximize ? -Math.abs(fnscale) : fnscale;

    const { lower, upper } = readBounds(this.layout, this.options);
    const mask =
      (this.options.fixed ?? this.options.bdmsk ?? null) !== null && readMask(this.layout, this.options);
    this.scaled = this.user = { start, lower, upper };
    this.moveStartIntoBounds();
    let anyFixed = false;
    for (let i = 0; i < start.length; i++) {
      if (mask && mask[i] === 0) lower[i] = upper[i] = start[i];
      if (lower[i] === upper[i]) anyFixed = true;
      else if (lower[i] > -Infinity || upper[i] < Infinity) this.bounded = true;
    }
    this.mapping = anyFixed || parscale !== undefined ? this.mapFreeParameters() : undefined;
    if (this.mapping)
      this.scaled = { start: this.toSolver(start), lower: this.toSolver(lower), upper: this.toSolver(upper) };
    this.refuseWhatTheMethodCannotTake();
    // Carried derivatives try points nearby, so they are left to the solves in which the whole numbers are held.
    if (this.options.integer) return;
    for (const role of ['fn', 'eq', 'ineq'])
      this.options =
        carriedBy(role === 'fn' ? fn : this.options[role])?.complete(this.options, role, this) ??
        this.options;
  }

  /** Adds a warning to the result, once for each code. */
  warn(code: string, message: string): void {
    if (!this.warnings.some((warning) => warning.code === code)) this.warnings.push({ code, message });
  }

  /** The name of free parameter `i`. */
  nameOf(i: number): string {
    return nameAt(this.layout, this.mapping ? this.mapping.index[i] : i);
  }

  /** A solver's point as a flat vector in the user's units. It is valid until the next call. */
  toUser(x: Float64Array): Float64Array {
    if (!this.mapping) return x;
    const { index, scale, point } = this.mapping;
    const { user, scaled } = this;
    for (let i = 0; i < x.length; i++) {
      const j = index[i];
      // Dividing and multiplying by the scale need not give the start or a bound back exactly.
      if (x[i] === scaled.start[i]) point[j] = user.start[j];
      else if (x[i] <= scaled.lower[i]) point[j] = user.lower[j];
      else if (x[i] >= scaled.upper[i]) point[j] = user.upper[j];
      else point[j] = clamp(x[i] * scale[i], user.lower[j], user.upper[j]);
    }
    return point;
  }

  /** A flat vector in the user's units as a new point in the solver's. */
  toSolver(flat: Float64Array): Float64Array {
    const { mapping } = this;
    return mapping ? mapping.scale.map((scale, i) => flat[mapping.index[i]] / scale) : clone(flat);
  }

  private moveStartIntoBounds(): void {
    const { start, lower, upper } = this.user;
    for (let i = 0; i < start.length; i++) {
      if (start[i] >= lower[i] && start[i] <= upper[i]) continue;
      start[i] = clamp(start[i], lower[i], upper[i]);
      if (this.warnings.length) continue;
      const fault = `The start of ${nameAt(this.layout, i)} is outside its bounds`;
      if (this.control.keepinputpar)
        throw new OptxError('invalid-par', `${fault}; move it, or drop keepinputpar.`);
      this.warn('start-moved', `${fault}, and was moved onto them.`);
    }
  }

  private mapFreeParameters(): Problem['mapping'] {
    const { start, lower, upper } = this.user;
    const scales = readPerParameter(this.layout, this.control.parscale, 'control.parscale', 1);
    const index: number[] = [];
    scales.forEach((scale, i) => {
      if (!(scale > 0 && scale < Infinity))
        mustBe('invalid-control', 'control.parscale', 'finite and above 0', scale);
      if (lower[i] < upper[i]) index.push(i);
    });
    return { index, scale: zeros(index.length).map((_, i) => scales[index[i]]), point: clone(start) };
  }

  private refuseWhatTheMethodCannotTake(): void {
    const { name, bounds, maxSize = Infinity, instead } = this.definition;
    if (this.bounded && !bounds) {
      throw new OptxError(
        'unsupported',
        `${name} cannot take bounds; use ${instead?.bounds ?? 'another method'}.`,
      );
    }
    const refuse = (what: string, most: number, remedy: string): void => {
      const n = this.scaled.start.length;
      if (n > most)
        throw new OptxError('too-large', `${what} takes at most ${most} parameters, not ${n}; ${remedy}.`);
    };
    refuse(name, maxSize, `use ${instead?.size ?? 'a limited-memory method'}`);
    if (this.options.hessian || this.control.check === 'full')
      refuse('A dense Hessian', LARGEST_HESSIAN, "drop hessian and check: 'full'");
  }
}
