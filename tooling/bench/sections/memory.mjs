import { load, rosenbrock, rosenbrockStart } from '../tools.mjs';

const N = 200_000;

export const title = `Peak live memory of a whole L-BFGS-B solve, in doubles a parameter, n = ${N}`;

/** The heap, the typed arrays and the WebAssembly memories that are still reachable. */
function liveBytes() {
  // The second collection waits for the first to finish freeing buffers.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** Samples at each call of the objective, the check's included. */
function peakDoubles(solver, options) {
  const start = rosenbrockStart(N);
  const before = liveBytes();
  let peak = 0;
  const sampled = (x, gradient) => {
    peak = Math.max(peak, liveBytes());
    return rosenbrock(x, gradient);
  };
  const result = solver(start, sampled, { gr: true, borrow: true, ...options });
  if (!result.converged) throw new Error(result.message);
  return (peak - before) / Float64Array.BYTES_PER_ELEMENT / N;
}

export async function* measure() {
  const { lbfgsb } = await load('@optx/lbfgs');
  for (const lmm of [5, 20]) {
    for (const [name, box] of Object.entries({ free: {}, 'in [-2, 2]': { lower: -2, upper: 2 } })) {
      const value = peakDoubles(lbfgsb, { ...box, control: { lmm } });
      yield { what: `${lmm} pairs, ${name}`, value, atMost: 2 * lmm + 16 };
    }
  }
}
