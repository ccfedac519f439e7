import { type ControlRule, numeric } from '@optx/core/toolkit';

// The compact form takes time in m³, and nothing is gained beyond a few dozen pairs.
const MOST_PAIRS = 1000;

/** The rule for the number of pairs in the memory. */
export const pairCount = (initial: number): ControlRule<number> =>
  numeric(
    initial,
    `a whole number from 1 to ${MOST_PAIRS}`,
    (m) => Number.isInteger(m) && m >= 1 && m <= MOST_PAIRS,
  );
