import { load, peakBytes } from '../tools.mjs';

const N = 200_000;

export const title = `Peak live memory of a whole L-BFGS-B solve, in doubles a parameter, n = ${N}`;

export async function* measure() {
  const { lbfgsb } = await load('@optx/lbfgs');
  for (const lmm of [5, 20]) {
    for (const [name, box] of Object.entries({ free: {}, 'in [-2, 2]': { lower: -2, upper: 2 } })) {
      const value = peakBytes(lbfgsb, N, { ...box, control: { lmm } }) / Float64Array.BYTES_PER_ELEMENT / N;
      yield { what: `${lmm} pairs, ${name}`, value, atMost: 2 * lmm + 16 };
    }
  }
}
