import { ONE, rowProducts, rowProductsWithTwo } from './lanes';

function indexAt(list: usize, k: usize): usize {
  return <usize>load<i32>(list + (k << 2));
}

function weigh(out: usize, row: usize, pivots: usize, bytes: usize): void {
  for (let k: usize = 0; k < bytes; k += ONE) store<f64>(out + k, load<f64>(row + k) * load<f64>(pivots + k));
}

function subtract(at: usize, amount: f64): void {
  store<f64>(at, load<f64>(at) - amount);
}

export function factorPanel(
  pool: usize,
  at: usize,
  height: usize,
  width: usize,
  pivotsAt: usize,
  scratchAt: usize,
  lift: f64,
): usize {
  const stride = width * ONE;
  const pivots = pool + pivotsAt * ONE;
  const weighted = pool + scratchAt * ONE;
  const products = weighted + stride;
  let replaced: usize = 0;
  for (let j: usize = 0; j < width; j++) {
    const row = pool + at * ONE + j * stride;
    const diagonal = row + j * ONE;
    weigh(weighted, row, pivots, j * ONE);
    rowProducts(products, row, stride, height - j, weighted, j * ONE);
    let pivot = load<f64>(diagonal) - load<f64>(products);
    const floor = load<f64>(pivots + j * ONE);
    if (!(abs(pivot) > abs(floor))) {
      pivot = floor * lift;
      replaced++;
    }
    store<f64>(pivots + j * ONE, pivot);
    const inverse = 1 / pivot;
    for (let i: usize = 1; i < height - j; i++) {
      const entry = diagonal + i * stride;
      store<f64>(entry, (load<f64>(entry) - load<f64>(products + i * ONE)) * inverse);
    }
  }
  return replaced;
}

export function updatePanel(
  pool: usize,
  places: usize,
  sourceAt: usize,
  height: usize,
  width: usize,
  shared: usize,
  pivotsAt: usize,
  targetAt: usize,
  targetWidth: usize,
  scratchAt: usize,
): void {
  const stride = width * ONE;
  const pivots = pool + pivotsAt * ONE;
  const target = pool + targetAt * ONE;
  const x = pool + scratchAt * ONE;
  const y = x + stride;
  const withX = y + stride;
  const withY = withX + height * ONE;
  for (let j: usize = 0; j < shared; j += 2) {
    const row = pool + sourceAt * ONE + j * stride;
    const left = target + indexAt(places, j) * ONE;
    weigh(x, row, pivots, stride);
    if (j + 1 < shared) {
      const right = target + indexAt(places, j + 1) * ONE;
      weigh(y, row + stride, pivots, stride);
      rowProductsWithTwo(withX, withY, row, stride, height - j, x, y, stride);
      for (let i: usize = 0; i < height - j; i++) {
        const down = indexAt(places, j + i) * targetWidth * ONE;
        subtract(left + down, load<f64>(withX + i * ONE));
        subtract(right + down, load<f64>(withY + i * ONE));
      }
    } else {
      rowProducts(withX, row, stride, height - j, x, stride);
      for (let i: usize = 0; i < height - j; i++)
        subtract(left + indexAt(places, j + i) * targetWidth * ONE, load<f64>(withX + i * ONE));
    }
  }
}
