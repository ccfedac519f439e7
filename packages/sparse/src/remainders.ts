// The columns of each row, from the remainders that they leave on division by a few primes.
import type { Structure } from './matrix.js';
import { refuseTooManyEntries } from './read.js';

/** For one prime, a matrix with a column for each row of the Jacobian, which lists the remainders that changed it. */
export type Responses = Structure;

/** The least prime above `n`. */
export function primeAfter(n: number): number {
  for (let candidate = n + 1; ; candidate++) {
    let divisor = 2;
    while (divisor * divisor <= candidate && candidate % divisor) divisor++;
    if (divisor * divisor > candidate) return candidate;
  }
}

const hitsOf = ({ starts }: Responses, row: number): number => starts[row + 1] - starts[row];

/** How many columns the rows are known to have, how many more would fit by chance, and the most in a row in doubt. */
export function ambiguity(
  levels: Responses[],
  n: number,
): { known: number; chance: number; longest: number } {
  let [known, chance, longest] = [0, 0, 0];
  for (let row = 0; row < levels[0].width; row++) {
    let [fitting, hits] = [n, 0];
    for (const level of levels) {
      fitting *= hitsOf(level, row) / level.height;
      hits = Math.max(hits, hitsOf(level, row));
    }
    known += hits;
    chance += fitting;
    if (fitting > 2 * hits) longest = Math.max(longest, hits);
  }
  return { known, chance, longest };
}

/** The table of the t below `prime` for which t·modulus leaves each remainder. */
function multiplesTable(modulus: number, prime: number): Int32Array {
  const table = new Int32Array(prime);
  for (let t = 0; t < prime; t++) table[(t * (modulus % prime)) % prime] = t;
  return table;
}

/** The entries below column `n` whose remainders changed their row for every prime, by the Chinese remainder theorem. */
export function entriesThatFit(responses: Responses[], n: number): { rows: number[]; columns: number[] } {
  // The largest primes rule out the most.
  const levels = [...responses].reverse();
  const moduli = [1];
  for (const { height } of levels) moduli.push(Math.min(moduli[moduli.length - 1] * height, n));
  const tables = levels.map(({ height }, depth) => multiplesTable(moduli[depth], height));
  const hitIn = levels.map(({ height }) => new Int32Array(height).fill(-1));
  const entries = { rows: [] as number[], columns: [] as number[] };

  /** Follows up the columns that leave `residue` on division by the product of the primes before `depth`. */
  function descend(row: number, depth: number, residue: number): void {
    const modulus = moduli[depth];
    if (depth < levels.length && modulus * hitsOf(levels[depth], row) < n) {
      const { height: prime, starts, rows: remainders } = levels[depth];
      for (let k = starts[row]; k < starts[row + 1]; k++) {
        const next = residue + modulus * tables[depth][(remainders[k] + prime - (residue % prime)) % prime];
        if (next < n) descend(row, depth + 1, next);
      }
      return;
    }
    for (let column = residue; column < n; column += modulus) {
      let level = depth;
      while (level < levels.length && hitIn[level][column % levels[level].height] === row) level++;
      if (level < levels.length) continue;
      entries.rows.push(row);
      entries.columns.push(column);
    }
  }

  for (let row = 0; row < levels[0].width; row++) {
    levels.forEach(({ starts, rows: remainders }, depth) => {
      for (let k = starts[row]; k < starts[row + 1]; k++) hitIn[depth][remainders[k]] = row;
    });
    descend(row, 0, 0);
    refuseTooManyEntries(entries.rows.length, 'The Jacobian', 'give its sparsity, or use fewer parameters');
  }
  return entries;
}
