import { addProduct, ONE, PAIR, sumLanes } from './lanes';

export function axpyDot(y: usize, a: f64, x: usize, z: usize, n: usize): f64 {
  const bytes = n * ONE;
  const factor = f64x2.splat(a);
  let low = f64x2.splat(0);
  let high = low;
  let i: usize = 0;
  for (; i + 2 * PAIR <= bytes; i += 2 * PAIR) {
    const first = addProduct(v128.load(y + i), factor, v128.load(x + i));
    const second = addProduct(v128.load(y + i, PAIR), factor, v128.load(x + i, PAIR));
    v128.store(y + i, first);
    v128.store(y + i, second, PAIR);
    low = addProduct(low, first, v128.load(z + i));
    high = addProduct(high, second, v128.load(z + i, PAIR));
  }
  let sum = sumLanes(f64x2.add(low, high));
  for (; i < bytes; i += ONE) {
    const updated = load<f64>(y + i) + a * load<f64>(x + i);
    store<f64>(y + i, updated);
    sum += updated * load<f64>(z + i);
  }
  return sum;
}

export function scale(out: usize, a: f64, x: usize, n: usize): void {
  const bytes = n * ONE;
  const factor = f64x2.splat(a);
  let i: usize = 0;
  for (; i + ONE < bytes; i += PAIR) v128.store(out + i, f64x2.mul(factor, v128.load(x + i)));
  if (i < bytes) store<f64>(out + i, a * load<f64>(x + i));
}

export function multiplyEach(out: usize, x: usize, y: usize, n: usize): void {
  const bytes = n * ONE;
  let i: usize = 0;
  for (; i + ONE < bytes; i += PAIR) v128.store(out + i, f64x2.mul(v128.load(x + i), v128.load(y + i)));
  if (i < bytes) store<f64>(out + i, load<f64>(x + i) * load<f64>(y + i));
}

export function maxAbs(x: usize, n: usize): f64 {
  const bytes = n * ONE;
  let low = f64x2.splat(0);
  let high = low;
  let i: usize = 0;
  for (; i + 2 * PAIR <= bytes; i += 2 * PAIR) {
    low = f64x2.pmax(low, f64x2.abs(v128.load(x + i)));
    high = f64x2.pmax(high, f64x2.abs(v128.load(x + i, PAIR)));
  }
  low = f64x2.pmax(low, high);
  let largest = max(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1));
  for (; i < bytes; i += ONE) {
    const size = abs(load<f64>(x + i));
    if (size > largest) largest = size;
  }
  return largest;
}

export function subtractDot(out: usize, x: usize, y: usize, z: usize, n: usize): f64 {
  const bytes = n * ONE;
  let low = f64x2.splat(0);
  let high = low;
  let i: usize = 0;
  for (; i + 2 * PAIR <= bytes; i += 2 * PAIR) {
    const first = f64x2.sub(v128.load(x + i), v128.load(y + i));
    const second = f64x2.sub(v128.load(x + i, PAIR), v128.load(y + i, PAIR));
    v128.store(out + i, first);
    v128.store(out + i, second, PAIR);
    low = addProduct(low, first, v128.load(z + i));
    high = addProduct(high, second, v128.load(z + i, PAIR));
  }
  let sum = sumLanes(f64x2.add(low, high));
  for (; i < bytes; i += ONE) {
    const difference = load<f64>(x + i) - load<f64>(y + i);
    store<f64>(out + i, difference);
    sum += difference * load<f64>(z + i);
  }
  return sum;
}
