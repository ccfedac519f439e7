import { addProduct, finishDot, ONE, PAIR } from './lanes';

function storeBoth(out: usize, rows: usize, i: usize, j: usize, value: f64): void {
  store<f64>(out + (i * rows + j) * ONE, value);
  store<f64>(out + (j * rows + i) * ONE, value);
}

// A tile of 4 × 2 products stays in registers: six loads feed eight multiplications.
// Tiles at the edge repeat the last row.
export function gram(out: usize, a: usize, rows: usize, columns: usize): void {
  const bytes = columns * ONE;
  for (let i0: usize = 0; i0 < rows; i0 += 4) {
    const i1 = min(i0 + 1, rows - 1);
    const i2 = min(i0 + 2, rows - 1);
    const i3 = min(i0 + 3, rows - 1);
    const a0 = a + i0 * bytes;
    const a1 = a + i1 * bytes;
    const a2 = a + i2 * bytes;
    const a3 = a + i3 * bytes;
    for (let j0: usize = 0; j0 <= i3; j0 += 2) {
      const j1 = min(j0 + 1, rows - 1);
      const b0 = a + j0 * bytes;
      const b1 = a + j1 * bytes;
      let s00 = f64x2.splat(0);
      let s01 = s00;
      let s10 = s00;
      let s11 = s00;
      let s20 = s00;
      let s21 = s00;
      let s30 = s00;
      let s31 = s00;
      for (let k: usize = 0; k + ONE < bytes; k += PAIR) {
        const y0 = v128.load(b0 + k);
        const y1 = v128.load(b1 + k);
        let x = v128.load(a0 + k);
        s00 = addProduct(s00, x, y0);
        s01 = addProduct(s01, x, y1);
        x = v128.load(a1 + k);
        s10 = addProduct(s10, x, y0);
        s11 = addProduct(s11, x, y1);
        x = v128.load(a2 + k);
        s20 = addProduct(s20, x, y0);
        s21 = addProduct(s21, x, y1);
        x = v128.load(a3 + k);
        s30 = addProduct(s30, x, y0);
        s31 = addProduct(s31, x, y1);
      }
      storeBoth(out, rows, i0, j0, finishDot(s00, a0, b0, bytes));
      storeBoth(out, rows, i0, j1, finishDot(s01, a0, b1, bytes));
      storeBoth(out, rows, i1, j0, finishDot(s10, a1, b0, bytes));
      storeBoth(out, rows, i1, j1, finishDot(s11, a1, b1, bytes));
      storeBoth(out, rows, i2, j0, finishDot(s20, a2, b0, bytes));
      storeBoth(out, rows, i2, j1, finishDot(s21, a2, b1, bytes));
      storeBoth(out, rows, i3, j0, finishDot(s30, a3, b0, bytes));
      storeBoth(out, rows, i3, j1, finishDot(s31, a3, b1, bytes));
    }
  }
}
