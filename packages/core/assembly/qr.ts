import { axpyBytes, dotBytes, ONE, PAIR } from './lanes';

export function reflect(
  columns: usize,
  targets: usize,
  height: usize,
  k: usize,
  first: usize,
  end: usize,
): void {
  const v = columns + (k * height + k) * ONE;
  const bytes = (height - k) * ONE;
  for (let j = first; j < end; j++) {
    const target = targets + (j * height + k) * ONE;
    axpyBytes(target, -dotBytes(v, target, bytes), v, bytes);
  }
}

export function sumSquares(a: usize, from: usize, end: usize): f64 {
  return dotBytes(a + from * ONE, a + from * ONE, (end - from) * ONE);
}

export function divide(a: usize, from: usize, end: usize, divisor: f64): void {
  const pair = f64x2.splat(divisor);
  const stop = a + end * ONE;
  let at = a + from * ONE;
  for (; at + ONE < stop; at += PAIR) v128.store(at, f64x2.div(v128.load(at), pair));
  if (at < stop) store<f64>(at, load<f64>(at) / divisor);
}
