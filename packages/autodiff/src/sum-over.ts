import { isList, mustBe } from '@optx/core/toolkit';

/** Marks `sumOver`, so that a recording knows it even from another copy of this package. */
export const SUM_OVER = /* @__PURE__ */ Symbol.for('optx.autodiff.sumOver');

/** Validates the arguments of `sumOver`. */
export function checkSum(rows: unknown, term: unknown): void {
  if (!isList(rows)) mustBe('invalid-argument', 'rows', 'an array', rows);
  if (typeof term !== 'function') mustBe('invalid-argument', 'term', 'a function of a row', term);
}

function plainSum<Row>(rows: ArrayLike<Row>, term: (row: Row, index: number) => number): number {
  checkSum(rows, term);
  let total = 0;
  for (let i = 0; i < rows.length; i++) total += term(rows[i], i);
  return total;
}

/**
 * The sum of `term` over the rows. autodiff records one row for all of them, so that a long table costs little time
 * or memory.
 */
export const sumOver: <Row>(rows: ArrayLike<Row>, term: (row: Row, index: number) => number) => number =
  /* @__PURE__ */ Object.assign(plainSum, { [SUM_OVER]: true });
