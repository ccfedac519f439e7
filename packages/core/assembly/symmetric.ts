import { addProduct, dotBytes, ONE, PAIR } from './lanes';

export function multiply(out: usize, a: usize, x: usize, n: usize): void {
  const bytes = n * ONE;
  for (let i: usize = 0; i < bytes; i += ONE) store<f64>(out + i, dotBytes(a + i * n, x, bytes));
}

export function rankTwo(a: usize, u: usize, v: usize, _size: usize, n: usize): void {
  const bytes = n * ONE;
  for (let i: usize = 0; i < bytes; i += ONE, a += bytes) {
    const ui = load<f64>(u + i);
    const vi = load<f64>(v + i);
    let j: usize = 0;
    for (; j + ONE < bytes; j += PAIR) {
      const change = addProduct(
        f64x2.mul(f64x2.splat(ui), v128.load(v + j)),
        f64x2.splat(vi),
        v128.load(u + j),
      );
      v128.store(a + j, f64x2.add(v128.load(a + j), change));
    }
    if (j < bytes) store<f64>(a + j, load<f64>(a + j) + (ui * load<f64>(v + j) + vi * load<f64>(u + j)));
  }
}
