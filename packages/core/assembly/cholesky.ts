import { ONE, rowProductsWithTwo } from './lanes';

// The products that a column needs wait in its row, from the diagonal on: that part is to be cleared anyway.
// They are taken for two columns at once, so the second lacks only the term that comes from the first.
// So `from` must be even.
export function factorColumns(a: usize, n: usize, from: usize, end: usize): usize {
  const stride = n * ONE;
  let secondEntry: f64 = 0;
  for (let j = from; j < end; j++) {
    const row = a + j * stride;
    const diagonal = row + j * ONE;
    let pivot = secondEntry;
    if (j & 1) addLastTerms(diagonal, stride, n - j);
    else {
      pivot = load<f64>(diagonal);
      const down = j + 1 < n ? stride : 0;
      const under = load<f64>(diagonal + down);
      if (down) secondEntry = load<f64>(diagonal + down + ONE);
      rowProductsWithTwo(diagonal, diagonal + down, row, stride, n - j, row, row + down, j * ONE);
      if (down) store<f64>(diagonal + down, under);
    }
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
  return end;
}

function addLastTerms(diagonal: usize, stride: usize, count: usize): void {
  const left = diagonal - ONE;
  for (let k: usize = 0; k < count; k++) {
    const product = diagonal + k * ONE;
    store<f64>(product, load<f64>(product) + load<f64>(left + k * stride) * load<f64>(left));
  }
}
