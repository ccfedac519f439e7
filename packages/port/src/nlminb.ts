// nlminb's declaration, and R's names for its options. The method itself is in trust-region.ts.
import {
  type HasDefinition,
  type Kind,
  type ObjectiveFunction,
  OptxError,
  type Par,
  type Result,
  type Rows,
  type SolverOptions,
} from '@optx/core';
import type { Method } from '@optx/core/toolkit';
import { type NlminbControl, nlminbControls } from './controls.js';
import { type NlminbFields, report } from './report.js';
import { type PortState, prepare } from './state.js';
import { trustRegion } from './trust-region.js';

type OwnOption = 'gradient' | 'scale';

/** The options of nlminb: those of every solver, and R's `gradient`, `hessian` and `scale`. */
export interface NlminbOptions<P = number[]>
  extends Omit<SolverOptions<P, NlminbControl & { iterMax: number }, OwnOption>, 'hessian'> {
  /** As a function, R's name for `hess`. `true` adds the Hessian at the answer to the result. */
  hessian?: boolean | ((x: Kind<P>) => Rows);
}

/** The type of {@link nlminb}: a solver that also takes R's option names. */
export interface Nlminb extends HasDefinition<NlminbControl, NlminbFields, OwnOption> {
  /** Minimises `fn` from `par`. */
  <P extends Par<P>>(
    par: P,
    fn: ObjectiveFunction<P>,
    options?: NlminbOptions<NoInfer<P>>,
  ): Result<P> & NlminbFields;
}

function rename(options: Record<string, unknown>, nameInR: string, name: string): Record<string, unknown> {
  if (options[name])
    throw new OptxError('invalid-argument', `${nameInR} is R's name for ${name}; give only one.`);
  const renamed: Record<string, unknown> = {};
  // A loop, since a spread with computed keys takes as long as an iteration of a small solve.
  for (const key in options) if (key !== name) renamed[key === nameInR ? name : key] = options[key];
  return renamed;
}

function renameOptions(given: Record<string, unknown>): Record<string, unknown> {
  const options = (given.gradient ?? null) === null ? given : rename(given, 'gradient', 'gr');
  return typeof options.hessian === 'function' ? rename(options, 'hessian', 'hess') : options;
}

export const nlminbMethod: Method<NlminbControl, NlminbFields, PortState> = {
  name: 'nlminb',
  family: 'quasi-Newton',
  uses: 'gradient',
  bounds: true,
  maxSize: 2000,
  instead: { size: 'L-BFGS-B or Rtnmin' },
  controls: /* @__PURE__ */ nlminbControls(),
  controlAliases: { iterMax: 'maxit', maxiter: 'maxit' },
  options: ['gradient', 'scale'],
  patience: { maxit: 4 },
  renameOptions,
  prepare,
  oracle: (state) => state.oracle,
  tolerance: ({ relTol }) => relTol,
  solve: trustRegion,
  finish: report,
};
