// The option `checkpoint`. Its object brings all of the journal's logic, so that no other bundle pays for it.
import { mustBe } from '../errors.js';
import type { Checkpoint } from '../types.js';

/** The checkpoint among a call's options, if there is one. */
export function checkpointOf(options: unknown): Checkpoint | undefined {
  const given = (options as { checkpoint?: Checkpoint } | null | undefined)?.checkpoint ?? undefined;
  if (given !== undefined && !given.solve)
    mustBe('invalid-argument', 'checkpoint', 'from @optx/checkpoint, as fileCheckpoint(path) is', given);
  return given;
}
