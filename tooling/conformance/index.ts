// The one suite that every solver passes. README.md says how to join it.
import { describe } from 'vitest';
import { accuracyTests } from './accuracy.js';
import { argumentTests } from './arguments.js';
import { boundsTests } from './bounds.js';
import { callbackTests } from './callbacks.js';
import { disguiseTests } from './disguises.js';
import { driverTests } from './drivers.js';
import { limitTests } from './limits.js';
import { outcomeTests } from './outcomes.js';
import { resultTests } from './results.js';
import { subjectOf } from './support.js';

/**
 * Declares the tests that hold `solver` to the promises of every solver. With `automatic`, it must also reach the
 * minimum of the hard problems, on which other methods need only be honest.
 */
export function conformance(solver, { automatic = false } = {}): void {
  const subject = subjectOf(solver, automatic);
  describe(`${subject.name} conforms`, () => {
    describe('arguments', () => argumentTests(subject));
    describe('callbacks', () => callbackTests(subject));
    describe('bounds and masks', () => boundsTests(subject));
    describe('limits and progress', () => limitTests(subject));
    describe('accuracy', () => accuracyTests(subject));
    describe('outcomes', () => outcomeTests(subject));
    describe('disguises', () => disguiseTests(subject));
    describe('results', () => resultTests(subject));
    describe('drivers', () => driverTests(subject));
  });
}
