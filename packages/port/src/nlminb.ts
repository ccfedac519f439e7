// nlminb's declaration. The method itself is in trust-region.ts.
import type {
  HasDefinition,
  Kind,
  ObjectiveFunction,
  Par,
  Progress,
  Result,
  Rows,
  SolverOptions,
} from '@optx/core';
import type { Method } from '@optx/core/toolkit';
import { type NlminbControl, nlminbControls } from './controls.js';
import { renameOptions } from './r-options.js';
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

/** The options of nlminb for a start that is one number. */
export interface ScalarNlminbOptions
  extends Omit<NlminbOptions, 'gr' | 'gradient' | 'hess' | 'hessian' | 'onIteration'> {
  /** The first derivative. */
  gr?: (x: number) => number;
  /** R's name for `gr`. */
  gradient?: (x: number) => number;
  /** The second derivative. */
  hess?: (x: number) => number;
  /** As a function, R's name for `hess`. `true` adds the Hessian at the answer to the result. */
  hessian?: boolean | ((x: number) => number);
  /** Called after each iteration. Returning `false` stops the run. */
  onIteration?: (progress: Progress<number>) => unknown;
}

/** The type of {@link nlminb}: a solver that also takes R's option names. */
export interface Nlminb extends HasDefinition<NlminbControl, NlminbFields, OwnOption> {
  /** Minimises a function of one number. */
  (
    par: number,
    fn: (x: number) => number,
    options?: ScalarNlminbOptions,
  ): Omit<Result, 'par'> & NlminbFields & { par: number };
  /** Minimises `fn` from `par`. */
  <P extends Par<P>>(
    par: P,
    fn: ObjectiveFunction<P>,
    options?: NlminbOptions<NoInfer<P>>,
  ): Result<P> & NlminbFields;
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
