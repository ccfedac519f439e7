import { leastOf, load, microseconds, timedSolve } from '../tools.mjs';

const N = 100_000;
const PAIRS = 5;

export const title = `WebAssembly SIMD against its JavaScript twin, n = ${N}`;

/** The time of each kernel on one path. */
function timeKernels(linalg, simd) {
  const space = linalg.createWorkspace((2 * PAIRS + 3) * N + 2 * PAIRS, simd);
  const { dot, axpy } = linalg.vectorKernels(space);
  const { axpyDot } = linalg.fusedKernels(space);
  const { multiply, addRows } = linalg.matrixKernels(space);
  const [x, y, z, rows, weights] = [N, N, N, 2 * PAIRS * N, 2 * PAIRS].map((size) =>
    space.take(size).fill(0.5),
  );
  const work = {
    dot: () => dot(x, y),
    axpy: () => axpy(x, 1e-3, y),
    'axpy and dot, fused': () => axpyDot(x, 1e-3, y, z),
    '10 products at once': () => multiply(weights, rows, y),
    '10 additions at once': () => addRows(x, rows, weights),
  };
  return Object.entries(work).map(([name, call]) => ({ name, time: microseconds(call, 10) }));
}

export async function* measure() {
  const linalg = await load('@optx/core/linalg');
  const [twin, fast] = [false, true].map((simd) => timeKernels(linalg, simd));
  for (const [i, { name, time }] of fast.entries()) {
    const what = `${name}: ${twin[i].time.toFixed(0)} µs over ${time.toFixed(0)} µs`;
    yield { what, value: twin[i].time / time, unit: 'times', atLeast: 3 };
  }

  // A whole solve gains less, since the driver and the check are the same on both paths.
  const { lbfgsb } = await load('@optx/lbfgs');
  const [slow, quick] = [false, true].map((simd) =>
    leastOf(5, () => timedSolve(lbfgsb, N, { control: { simd } }).overhead),
  );
  yield {
    what: `L-BFGS-B, outside the objective: ${slow.toFixed(0)} µs over ${quick.toFixed(0)} µs`,
    value: slow / quick,
    unit: 'times',
  };
}
