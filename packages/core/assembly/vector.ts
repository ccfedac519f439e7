import { addProduct, axpyBytes, dotBytes, ONE, PAIR } from './lanes';

export function dot(x: usize, y: usize, n: usize): f64 {
  return dotBytes(x, y, n * ONE);
}

export function axpy(y: usize, a: f64, x: usize, n: usize): void {
  axpyBytes(y, a, x, n * ONE);
}

export function combine(out: usize, a: f64, x: usize, b: f64, y: usize, n: usize): void {
  const bytes = n * ONE;
  const aPair = f64x2.splat(a);
  const bPair = f64x2.splat(b);
  let i: usize = 0;
  for (; i + ONE < bytes; i += PAIR) {
    v128.store(out + i, addProduct(f64x2.mul(aPair, v128.load(x + i)), bPair, v128.load(y + i)));
  }
  if (i < bytes) store<f64>(out + i, a * load<f64>(x + i) + b * load<f64>(y + i));
}
