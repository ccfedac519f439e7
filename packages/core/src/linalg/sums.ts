// The two orders in which the SIMD kernels sum products (assembly/lanes.ts), on stretches of arrays.

/** Σ x[i + k]·y[j + k] over k < n, in four partial sums: the order of a product on its own. */
export function sumInFours(x: Float64Array, i: number, y: Float64Array, j: number, n: number): number {
  let s0 = 0;
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  const end = i + n;
  for (; i + 3 < end; i += 4, j += 4) {
    s0 += x[i] * y[j];
    s1 += x[i + 1] * y[j + 1];
    s2 += x[i + 2] * y[j + 2];
    s3 += x[i + 3] * y[j + 3];
  }
  let sum = s0 + s2 + (s1 + s3);
  while (i < end) sum += x[i++] * y[j++];
  return sum;
}

/** The same in two partial sums: the order of a product within a tile of several. */
export function sumInPairs(x: Float64Array, i: number, y: Float64Array, j: number, n: number): number {
  let even = 0;
  let odd = 0;
  const end = i + n;
  for (; i + 1 < end; i += 2, j += 2) {
    even += x[i] * y[j];
    odd += x[i + 1] * y[j + 1];
  }
  return i < end ? even + odd + x[i] * y[j] : even + odd;
}
