// The solver of the global method's local searches.
import type { HasDefinition } from '@optx/core';
import { ControlReader, declarationOf, type Method, type Problem, type Recorder } from '@optx/core/toolkit';
import { lbfgsb } from '@optx/lbfgs';
import { slsqp } from '@optx/sqp';
import { nvm } from '@optx/vm';
import { hasConstraints } from '../auto/constrained.js';

/** A solver with its controls and what it prepared. */
export interface Local {
  method: Method;
  control: unknown;
  state: unknown;
  /** Whether it minimises plain `fn`, so that any other solver can follow it. */
  isPlain: boolean;
}

// Above this size a dense metric takes longer to learn than a local search should.
const MOST_FOR_DENSE = 100;

/** A solver that minimises plain `fn` and prepares nothing. */
export function plainLocal(solver: HasDefinition, control?: object): Local {
  const method = declarationOf(solver).method as Method;
  return { method, control: new ControlReader(method).read(control), state: undefined, isPlain: true };
}

/** A method that brings an oracle of its own, such as one for least squares. */
export const preparedLocal = (
  method: Method,
  control: unknown,
  problem: Problem,
  recorder: Recorder,
): Local => ({
  method,
  control,
  state: method.prepare?.(problem, recorder),
  isPlain: false,
});

/** The local solver that suits the problem. */
export function chooseLocal(problem: Problem, recorder: Recorder): Local {
  if (hasConstraints(problem)) {
    const { method, control } = plainLocal(slsqp);
    return preparedLocal(method, control, problem, recorder);
  }
  if (problem.scaled.start.length > MOST_FOR_DENSE) return plainLocal(lbfgsb, { lmm: 10 });
  // Only the lowest minimum needs confirming, and the check does that.
  return plainLocal(nvm, { confirm: false });
}
