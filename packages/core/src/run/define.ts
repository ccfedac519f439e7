// Makes a callable solver of a method, and finds its definition again.
import {
  type Definition,
  type HasDefinition,
  type Method,
  PROTOCOL,
  SOLVER,
  type Verifier,
} from '../contract/method.js';
import { mustBe, OptxError } from '../errors.js';
import { ControlReader, oneOf } from '../problem/controls.js';
import type { ObjectiveFunction, OwnOption, Par, Result, SolverOptions } from '../types.js';
import { verifyScalar } from '../verify/scalar.js';
import { verify } from '../verify/verify.js';
import { findWrongGradient } from '../verify/wrong-gradient.js';
import { createRunner } from './create.js';
import { type FaultFinder, solveAndVerify, solveOnce } from './strategies.js';
import { fullSupervisor, leanSupervisor } from './supervisors.js';
import { runSync } from './sync.js';

/** A method that can be called, or handed to `solveAsync`, `iterate` and `optimr`. */
export interface Solver<C = unknown, E = unknown, K extends OwnOption = never>
  extends HasDefinition<C, E, K> {
  /** Minimises `fn` from `par`. */
  <P extends Par<P>>(
    par: P,
    fn: ObjectiveFunction<P>,
    options?: SolverOptions<NoInfer<P>, C, K>,
  ): Result<P> & E;
}

/** Under this key a task of protocol 1 runs a method, so that no other bundle need know how. */
export const RUN_ON_TASK: unique symbol = /* @__PURE__ */ Symbol.for('optx.runOnTask');

function solverOf<C, E, K extends OwnOption>(method: Method): Solver<C, E, K> {
  const definition: Definition = {
    ...method,
    protocol: PROTOCOL,
    method,
    solve: (task, ...rest) => task[RUN_ON_TASK](method, ...rest),
    finish: undefined,
  };
  let controls: ControlReader | undefined;
  const solver = (par: unknown, fn: unknown, options: unknown): unknown => {
    controls ??= new ControlReader(definition);
    return runSync(createRunner(definition, par, fn, options, controls));
  };
  return Object.assign(solver, { [SOLVER]: definition }) as unknown as Solver<C, E, K>;
}

const checkedSolverOf = <C, E, K extends OwnOption, S>(
  method: Method<C, E, S>,
  verifier: Verifier<S>,
  findFault?: FaultFinder,
): Solver<C, E, K> =>
  solverOf({
    verifier,
    supervisor: fullSupervisor,
    strategy: (run, state) => solveAndVerify(method, run, state, findFault),
    ...method,
  });

/**
 * Makes a solver whose answers are checked, by core's verifier or by the one given.
 * Mark the call as pure, so that bundlers can drop it when it is unused.
 */
export const defineMethod = <C, E = unknown, K extends OwnOption = never, S = unknown>(
  method: Method<C, E, S>,
  verifier: Verifier<S> = verify,
): Solver<C, E, K> => checkedSolverOf(method, verifier, findWrongGradient);

/** Makes a checked solver of one parameter that uses values only, whose bundle has none of what the check needs for more. */
export const defineScalarMethod = <C>(method: Method<C>): Solver<C> => checkedSolverOf(method, verifyScalar);

/** Makes a solver that has no check and takes its sizes from the start, so that its bundle is smaller. */
export const defineLeanMethod = <C, E = unknown, K extends OwnOption = never, S = unknown>(
  method: Method<C, E, S>,
): Solver<C, E, K> =>
  solverOf({
    ...method,
    controls: {
      ...method.controls,
      check: { ...oneOf('none', ['none']), expected: '"none" in a /lean import' },
    },
    supervisor: leanSupervisor,
    strategy: (run, state) => solveOnce(method, run, state),
  });

/** A solver's definition. It throws for anything else, and for a solver of a protocol that this core does not speak. */
export function declarationOf<C, E>(solver: HasDefinition<C, E>): Definition<C, E> {
  const definition: Definition<C, E> =
    solver?.[SOLVER] ??
    mustBe(
      'invalid-argument',
      'solver',
      'an optx solver (other calls have Async twins and onIteration)',
      solver,
    );
  if (definition.protocol !== 1 && !(definition.protocol === PROTOCOL && definition.method)) {
    const versions = `protocol ${definition.protocol}, and this @optx/core ${PROTOCOL}`;
    throw new OptxError('unsupported', `${definition.name} speaks ${versions}; update the older package.`);
  }
  return definition;
}
