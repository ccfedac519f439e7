// Cholesky's method within the envelope of a matrix: Jennings (1966), Comput. J. 9, 281. The factor keeps the zeros
// that begin each row, so a Hessian of bands or blocks costs far less than n³.

// The dense SIMD kernel is about this many times faster for each product.
const DENSE_SPEED = 8;

/** The first column that is not 0 in each row of an n × n matrix; nothing if the dense kernel would be faster. */
export function narrowEnvelope(a: Float64Array, n: number): number[] | undefined {
  const firsts: number[] = [];
  let products = 0;
  for (let i = 0; i < n; i++) {
    let first = 0;
    while (first < i && a[i * n + first] === 0) first++;
    firsts.push(first);
    products += (i - first) ** 2 / 2;
  }
  return DENSE_SPEED * products < n ** 3 / 6 ? firsts : undefined;
}

/** As core's `cholesky`, but a failure at j leaves only the rows up to j complete. */
export function envelopeCholesky(a: Float64Array, firsts: number[]): number {
  const n = firsts.length;
  for (let i = 0; i < n; i++) {
    for (let j = firsts[i]; j <= i; j++) {
      let rest = a[i * n + j];
      for (let k = Math.max(firsts[i], firsts[j]); k < j; k++) rest -= a[i * n + k] * a[j * n + k];
      a[i * n + j] = j < i ? rest / a[j * n + j] : rest;
    }
    if (!(a[i * n + i] > 0)) return i;
    a[i * n + i] = Math.sqrt(a[i * n + i]);
  }
  return n;
}
