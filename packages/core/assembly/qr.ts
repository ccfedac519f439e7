import { axpyBytes, dotBytes, ONE } from './lanes';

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
