// What the kernel modules share. This folder is AssemblyScript: compile.mjs turns it into WebAssembly.
//
// A kernel takes the arguments of its JavaScript twin in src/linalg, with an address for each array,
// and after them the lengths of those arrays, as far as it needs them. Every kernel rounds exactly as
// its twin does: change the order of a sum in both, or in neither.

/** Bytes in a double. */
export const ONE: usize = 8;
/** Bytes in a SIMD register, which holds two doubles. */
export const PAIR: usize = 16;

export function addProduct(sum: v128, x: v128, y: v128): v128 {
  return f64x2.add(sum, f64x2.mul(x, y));
}

export function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Ends the product of x and y whose whole pairs are in `sum`, by adding an odd last term. */
export function finishDot(sum: v128, x: usize, y: usize, bytes: usize): f64 {
  const total = sumLanes(sum);
  return bytes & ONE ? total + load<f64>(x + bytes - ONE) * load<f64>(y + bytes - ONE) : total;
}

/**
 * Stores the product of each row with x. Four rows go at once, to share the loads of x; the last
 * group repeats its last row, which costs less code than a second loop.
 */
export function rowProducts(out: usize, a: usize, stride: usize, rows: usize, x: usize, bytes: usize): void {
  for (let row: usize = 0; row < rows; row += 4) {
    const row1 = min(row + 1, rows - 1);
    const row2 = min(row + 2, rows - 1);
    const row3 = min(row + 3, rows - 1);
    const a0 = a + row * stride;
    const a1 = a + row1 * stride;
    const a2 = a + row2 * stride;
    const a3 = a + row3 * stride;
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let i: usize = 0; i + ONE < bytes; i += PAIR) {
      const pair = v128.load(x + i);
      sum0 = addProduct(sum0, v128.load(a0 + i), pair);
      sum1 = addProduct(sum1, v128.load(a1 + i), pair);
      sum2 = addProduct(sum2, v128.load(a2 + i), pair);
      sum3 = addProduct(sum3, v128.load(a3 + i), pair);
    }
    store<f64>(out + row * ONE, finishDot(sum0, a0, x, bytes));
    store<f64>(out + row1 * ONE, finishDot(sum1, a1, x, bytes));
    store<f64>(out + row2 * ONE, finishDot(sum2, a2, x, bytes));
    store<f64>(out + row3 * ONE, finishDot(sum3, a3, x, bytes));
  }
}

/**
 * As `rowProducts`, for x and y at once. A tile of 4 × 2 products stays in registers, so that six loads
 * feed eight multiplications.
 */
export function rowProductsWithTwo(
  outX: usize,
  outY: usize,
  a: usize,
  stride: usize,
  rows: usize,
  x: usize,
  y: usize,
  bytes: usize,
): void {
  for (let row0: usize = 0; row0 < rows; row0 += 4) {
    const row1 = min(row0 + 1, rows - 1);
    const row2 = min(row0 + 2, rows - 1);
    const row3 = min(row0 + 3, rows - 1);
    const a0 = a + row0 * stride;
    const a1 = a + row1 * stride;
    const a2 = a + row2 * stride;
    const a3 = a + row3 * stride;
    let x0 = f64x2.splat(0);
    let x1 = x0;
    let x2 = x0;
    let x3 = x0;
    let y0 = x0;
    let y1 = x0;
    let y2 = x0;
    let y3 = x0;
    for (let i: usize = 0; i + ONE < bytes; i += PAIR) {
      const xPair = v128.load(x + i);
      const yPair = v128.load(y + i);
      let pair = v128.load(a0 + i);
      x0 = addProduct(x0, pair, xPair);
      y0 = addProduct(y0, pair, yPair);
      pair = v128.load(a1 + i);
      x1 = addProduct(x1, pair, xPair);
      y1 = addProduct(y1, pair, yPair);
      pair = v128.load(a2 + i);
      x2 = addProduct(x2, pair, xPair);
      y2 = addProduct(y2, pair, yPair);
      pair = v128.load(a3 + i);
      x3 = addProduct(x3, pair, xPair);
      y3 = addProduct(y3, pair, yPair);
    }
    store<f64>(outX + row0 * ONE, finishDot(x0, a0, x, bytes));
    store<f64>(outX + row1 * ONE, finishDot(x1, a1, x, bytes));
    store<f64>(outX + row2 * ONE, finishDot(x2, a2, x, bytes));
    store<f64>(outX + row3 * ONE, finishDot(x3, a3, x, bytes));
    store<f64>(outY + row0 * ONE, finishDot(y0, a0, y, bytes));
    store<f64>(outY + row1 * ONE, finishDot(y1, a1, y, bytes));
    store<f64>(outY + row2 * ONE, finishDot(y2, a2, y, bytes));
    store<f64>(outY + row3 * ONE, finishDot(y3, a3, y, bytes));
  }
}

/** xᵀy in four partial sums, so that an addition need not wait for the one before it. */
export function dotBytes(x: usize, y: usize, bytes: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  let i: usize = 0;
  for (; i + 2 * PAIR <= bytes; i += 2 * PAIR) {
    low = addProduct(low, v128.load(x + i), v128.load(y + i));
    high = addProduct(high, v128.load(x + i, PAIR), v128.load(y + i, PAIR));
  }
  let sum = sumLanes(f64x2.add(low, high));
  for (; i < bytes; i += ONE) sum += load<f64>(x + i) * load<f64>(y + i);
  return sum;
}

/** y += a·x. */
export function axpyBytes(y: usize, a: f64, x: usize, bytes: usize): void {
  const factor = f64x2.splat(a);
  let i: usize = 0;
  for (; i + ONE < bytes; i += PAIR)
    v128.store(y + i, addProduct(v128.load(y + i), factor, v128.load(x + i)));
  if (i < bytes) store<f64>(y + i, load<f64>(y + i) + a * load<f64>(x + i));
}
