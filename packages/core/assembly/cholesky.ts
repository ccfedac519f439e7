import { ONE, rowProducts } from './lanes';

export function cholesky(a: usize, n: usize): usize {
  const stride = n * ONE;
  for (let j: usize = 0; j < n; j++) {
    const row = a + j * stride;
    const diagonal = row + j * ONE;
    let pivot = load<f64>(diagonal);
    // The products go to the rest of row j, which is to be cleared anyway.
    rowProducts(diagonal, row, stride, n - j, row, j * ONE);
    pivot -= load<f64>(diagonal);
    store<f64>(diagonal, pivot);
    if (!(pivot > 0)) return j;
    const root = sqrt(pivot);
    store<f64>(diagonal, root);
    for (let k: usize = 1; k < n - j; k++) {
      const below = diagonal + k * stride;
      store<f64>(below, (load<f64>(below) - load<f64>(diagonal + k * ONE)) / root);
      store<f64>(diagonal + k * ONE, 0);
    }
  }
  return n;
}
