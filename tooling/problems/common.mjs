// Small tools shared by the problem sets.
import { readFileSync } from 'node:fs';

/** Parses a JSON file of this folder, in which infinities are written as strings. */
export const readData = (file) =>
  JSON.parse(readFileSync(new URL(file, import.meta.url), 'utf8'), (_, value) =>
    value === 'Infinity' || value === '-Infinity' ? Number(value) : value,
  );

/** [make(1), ..., make(n)] */
export const each = (n, make) => Array.from({ length: n }, (_, i) => make(i + 1));

export const fill = (n, value) => Array(n).fill(value);

/** The formula make(1) + ... + make(n), in parentheses. */
export const sum = (n, make) => `(${each(n, make).join(' + ') || '0'})`;

const MINIMA = readData('minima.json');

/** The values of an objective's verified local minima, lowest first. */
export const minimaOf = (name) => MINIMA[name] ?? [];

/** Seeded draws, by the Park-Miller generator. */
export function draws(seed) {
  let state = seed;
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const poisson = (mean) => {
    const wait = () => -Math.log(uniform());
    let count = 0;
    for (let time = wait(); time < mean; time += wait()) count++;
    return count;
  };
  return { uniform, normal, poisson };
}
