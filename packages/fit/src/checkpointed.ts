// A fit makes several solves and some calls outside them, which all share one journal.
import type { CheckpointCall } from '@optx/core';
import { checkpointOf } from '@optx/core/toolkit';
import type { Steps } from './steps.js';

/** Makes a fit. With a checkpoint, its functions are behind the journal until it is made. */
export function* checkpointed<F>(
  call: CheckpointCall,
  fit: (fn: unknown, options: unknown) => Steps<F>,
): Steps<F> {
  const shared = checkpointOf(call.options)?.share(call);
  const made = yield* fit((shared ?? call).fn, (shared ?? call).options);
  shared?.close();
  return made;
}
