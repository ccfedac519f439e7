import { addProduct, axpyBytes, ONE, PAIR, rowProducts } from './lanes';

export function multiply(out: usize, a: usize, x: usize, rows: usize, _size: usize, columns: usize): void {
  rowProducts(out, a, columns * ONE, rows, x, columns * ONE);
}

export function addRows(
  out: usize,
  a: usize,
  weights: usize,
  columns: usize,
  _size: usize,
  rows: usize,
): void {
  const bytes = columns * ONE;
  const end = weights + rows * ONE;
  // Four rows in one pass, so that `out` is read and written a quarter as often.
  for (; weights + 4 * ONE <= end; weights += 4 * ONE, a += 4 * bytes) {
    const w0 = v128.load64_splat(weights);
    const w1 = v128.load64_splat(weights, ONE);
    const w2 = v128.load64_splat(weights, 2 * ONE);
    const w3 = v128.load64_splat(weights, 3 * ONE);
    const a1 = a + bytes;
    const a2 = a1 + bytes;
    const a3 = a2 + bytes;
    let i: usize = 0;
    for (; i + ONE < bytes; i += PAIR) {
      let sum = addProduct(v128.load(out + i), w0, v128.load(a + i));
      sum = addProduct(sum, w1, v128.load(a1 + i));
      sum = addProduct(sum, w2, v128.load(a2 + i));
      v128.store(out + i, addProduct(sum, w3, v128.load(a3 + i)));
    }
    for (let k: usize = 0; i < bytes && k < 4; k++) {
      axpyBytes(out + i, load<f64>(weights + k * ONE), a + k * bytes + i, ONE);
    }
  }
  for (; weights < end; weights += ONE, a += bytes) axpyBytes(out, load<f64>(weights), a, bytes);
}
