// The methods that take the option `integer`.
import type { HasDefinition, Solver } from '@optx/core';
import { declarationOf, defineMethod, type Method, type Problem } from '@optx/core/toolkit';
import { type IntegerControl, integerMethod } from '@optx/integer';
import { slsqp } from '@optx/sqp';
import { nvm } from '@optx/vm';
import { hasConstraints } from './auto/constrained.js';

/** The solver that takes the fewest calls from a warm start. */
const quickSolver = (problem: Problem): HasDefinition => (hasConstraints(problem) ? slsqp : nvm);

/** The search over whole numbers, in which `auto` settles and checks the real parameters. */
export function autoOverIntegers(auto: HasDefinition): Method<IntegerControl> {
  const method = integerMethod(auto, quickSolver);
  return { ...method, name: 'auto', finish: (...end) => ({ stages: [], ...method.finish?.(...end) }) };
}

/** A solver by populations that also takes `integer`. That is added here, so that the solver alone need not carry it. */
export function withRounding<C>(solver: Solver<C>, auto: HasDefinition): Solver<C, unknown, 'integer'> {
  const method = declarationOf(solver).method as Method<C>;
  const { name, controls, patience } = method;
  const rounded = integerMethod(auto, quickSolver, method as Method) as Method as Method<C>;
  return defineMethod<C, unknown, 'integer'>({
    ...method,
    overIntegers: () => ({ ...rounded, name, controls, patience, options: ['integer'] }),
  });
}
