import { expect } from 'vitest';

/** Richardson's extrapolation of central differences, good to about 1e-9 for these functions. Rows are by output. */
export function differences(fn, x) {
  const at = (j, h) => [fn(x.map((v, i) => (i === j ? v + h : v)))].flat();
  const central = (j, h) => at(j, h).map((v, i) => (v - at(j, -h)[i]) / (2 * h));
  const columns = x.map((_, j) => central(j, 1e-4).map((v, i) => (4 * v - central(j, 2e-4)[i]) / 3));
  return columns[0].map((_, i) => columns.map((column) => column[i]));
}

export function expectClose(actual, expected, tolerance = 1e-7) {
  const [got, wanted] = [actual, expected].map((numbers) => [numbers].flat(3));
  expect(got.length).toBe(wanted.length);
  const misses = got.map((value, i) => Math.abs(value - wanted[i]) / (1 + Math.abs(wanted[i])));
  expect(Math.max(...misses), `${got} against ${wanted}`).toBeLessThan(tolerance);
}
