/**
 * Minimisation with some parameters held to whole numbers. `optimr` has it as the option `integer`.
 * @module
 */
import type { ConstraintOption, HasDefinition, Solver } from '@optx/core';
import { defineMethod } from '@optx/core/toolkit';
import { type IntegerControl, type IntegerFields, integerMethod } from './method.js';

export { type IntegerControl, type IntegerFields, integerMethod, integerRules } from './method.js';

/** A solver that takes `integer`, and leaves the real parameters to `local`. With constraints, `local` must take them. */
export const withIntegers = (
  local: HasDefinition,
): Solver<IntegerControl, IntegerFields, ConstraintOption | 'integer'> =>
  // The solves of the real parameters measure their own sizes, so this one needs no supervisor.
  defineMethod({ ...integerMethod(local), supervisor: undefined });
