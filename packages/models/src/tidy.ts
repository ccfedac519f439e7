// Several sets of parameters may draw one curve. A fit reports the usual set, unless the user has asked for another.
import type { Hints } from './hints.js';
import type { Terms } from './terms.js';

// Tidying a phase changes its last digits.
const ROUNDING = 1e-12;

/** Whether two lists of parameters differ by more than rounding. */
export const differ = (a: number[], b: number[]): boolean =>
  a.some((value, j) => Math.abs(value - b[j]) > ROUNDING * Math.abs(value));

/** Each term's parameters in their usual form, where the bounds allow that and the start is in that form too. */
export function tidyForms(terms: Terms, parts: number[][], hints: Hints): number[][] {
  const [start, lower, upper] = [hints.start, hints.lower, hints.upper].map((flat) => terms.split(flat));
  return parts.map((part, k) => {
    const { tidy } = terms.list[k];
    if (!tidy) return part;
    const usual = tidy(part);
    const asked = usual.map((value, j) => (Number.isNaN(start[k][j]) ? value : start[k][j]));
    const isAllowed = usual.every((value, j) => value >= lower[k][j] && value <= upper[k][j]);
    return isAllowed && !differ(asked, tidy(asked)) ? usual : part;
  });
}

/** Terms of one kind in order, but for those to which the user has given starts or limits beyond their `own`. */
export function tidyOrder(terms: Terms, parts: number[][], hints: Hints, own: Hints): number[][] {
  const isUnnamed = terms
    .split(
      hints.start.map(
        (value, j) =>
          Number.isNaN(value) && hints.lower[j] === own.lower[j] && hints.upper[j] === own.upper[j],
      ),
    )
    .map((flags) => flags.every(Boolean));
  const { list } = terms;
  return parts.map((part, k) => {
    const { orderBy } = list[k];
    if (orderBy === undefined || !isUnnamed[k]) return part;
    const alike = [...list.keys()].filter((i) => list[i] === list[k] && isUnnamed[i]);
    return alike.map((i) => parts[i]).sort((a, b) => a[orderBy] - b[orderBy])[alike.indexOf(k)];
  });
}
