import { ONE, rowProductsWithTwo } from './lanes';

export function gram(out: usize, a: usize, rows: usize, columns: usize): void {
  const bytes = columns * ONE;
  const stride = rows * ONE;
  for (let i: usize = 0; i < rows; i += 2) {
    const down: usize = i + 1 < rows ? 1 : 0;
    const diagonal = out + i * (stride + ONE);
    const row = a + i * bytes;
    rowProductsWithTwo(
      diagonal,
      diagonal + down * stride,
      row,
      bytes,
      rows - i,
      row,
      row + down * bytes,
      bytes,
    );
  }
  for (let i: usize = 0; i < rows; i++) {
    for (let j: usize = 0; j < i; j++)
      store<f64>(out + i * stride + j * ONE, load<f64>(out + j * stride + i * ONE));
  }
}
