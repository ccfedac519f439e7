// Loads the kernels of assembly/tape.ts. Where WebAssembly is missing or forbidden, their callers keep to
// replay.ts and sweeps.ts.
import { createWorkspace } from '@optx/core/linalg';
import { TAPE_BINARY } from './binaries.generated.js';
import type { Replay } from './operations.js';

/** The module on a memory of its own. Its arguments are addresses and counts. */
export interface Kernels {
  /** Lends zeros from the memory. */
  take(doubles: number): Float64Array;
  bindGraph(...addresses: number[]): void;
  replay(last: number): number;
  sweepBack(adjoint: number): void;
  sweepForward(tangent: number): void;
  runSteps(from: number, to: number): number;
  outcomes: { value: number };
}

let compiled: WebAssembly.Module | null | undefined;

/** The kernels with room for `doubles` numbers. They hand operations that they lack to `replayRare`. */
export function loadKernels(
  doubles: number,
  replayRare: (from: number, to: number) => void,
): Kernels | undefined {
  if (compiled === null) return undefined;
  const { memory, take } = createWorkspace(doubles, true);
  if (!memory) return undefined;
  try {
    compiled ??= new WebAssembly.Module(
      Uint8Array.from(TAPE_BINARY.match(/../g) ?? [], (pair) => parseInt(pair, 16)),
    );
    const { exports } = new WebAssembly.Instance(compiled, { env: { memory }, tape: { replayRare } });
    return { ...exports, take } as Kernels;
  } catch {
    compiled = null;
    return undefined;
  }
}

/** Notes what the kernel that has just returned these flags has met. */
export function noteRun(replay: Replay, { outcomes }: Kernels, flags: number): void {
  replay.isRounded = true;
  if (flags) replay.needsExact = true;
  replay.noteOutcomes(outcomes.value);
}
