// Classifies a point against its bounds and masks, with the codes of R's optimx.
import { checkedRecord, mustBe } from '../errors.js';
import { readMask, readPerParameter } from '../problem/box.js';
import { flatten, layoutOf, nameAt, pack } from '../problem/layout.js';
import type { Box, Kind, Par, Warning } from '../types.js';
import { BOX_KEYS } from './arguments.js';

/** The options of {@link bmchk}. */
export interface BmchkOptions<P = number[]> extends Box<P> {
  /** Two numbers count as equal if they are so after this is added to both. Default 100. */
  offset?: number;
  /** Move a parameter that is outside onto its bound. Default true. */
  shift2bound?: boolean;
}

/** What {@link bmchk} found. */
export interface BmchkResult<P = number[]> {
  /** The point, moved if need be. */
  bvec: Kind<P>;
  /** In flat order: 1 free, 0 fixed, -3 on the lower bound, -1 on the upper, -3.5 below, -0.5 above. */
  bdmsk: number[];
  /** The same as `' '`, `'M'`, `'L'`, `'U'`, `'-'` and `'+'`; all `'!'` if the bounds are not admissible. */
  bchar: string[];
  /** Every parameter's lower bound. */
  lower: Kind<P>;
  /** Every parameter's upper bound. */
  upper: Kind<P>;
  /** No lower bound is finite. */
  nolower: boolean;
  /** No upper bound is finite. */
  noupper: boolean;
  /** There is a finite bound or a fixed parameter. */
  bounds: boolean;
  /** No free parameter's lower bound is above its upper. If false, nothing else is assessed. */
  admissible: boolean;
  /** Equal bounds fixed a parameter. */
  maskadded: boolean;
  /** `bvec` differs from `par`. */
  parchanged: boolean;
  /** `par` was inside its bounds, parameters fixed by equal bounds apart. */
  feasible: boolean;
  /** Some element of `bvec` equals a bound. */
  onbound: boolean;
  /** One for each parameter that equal bounds moved. */
  warnings: Warning[];
}

const LETTERS: Readonly<Record<string, string>> = {
  1: ' ',
  0: 'M',
  '-3': 'L',
  '-1': 'U',
  '-3.5': '-',
  '-0.5': '+',
};

/** Says where each parameter lies in its box. Unlike a solver, it reports crossed bounds and does not throw. */
export function bmchk<P extends Par<P>>(par: P, options: BmchkOptions<NoInfer<P>> = {}): BmchkResult<P> {
  const layout = layoutOf(par);
  const start = flatten(layout, par);
  checkedRecord('options', options, [...BOX_KEYS, 'offset', 'shift2bound']);
  const { offset = 100, shift2bound = true } = options;
  if (!Number.isFinite(offset)) mustBe('invalid-argument', 'offset', 'a finite number', offset);
  if (typeof shift2bound !== 'boolean') mustBe('invalid-argument', 'shift2bound', 'a boolean', shift2bound);
  const lower = readPerParameter(layout, options.lower, 'lower', -Infinity);
  const upper = readPerParameter(layout, options.upper, 'upper', Infinity);
  if (lower.some(Number.isNaN) || upper.some(Number.isNaN))
    mustBe('invalid-bounds', 'A bound', 'a number', NaN);
  const mask = readMask(layout, options);

  const equal = (a: number, b: number): boolean => a + offset === b + offset;
  const admissible = mask.every(
    (code, i) => code === 0 || (lower[i] <= upper[i] && lower[i] < Infinity && upper[i] > -Infinity),
  );
  const x = start.slice();
  const found = { maskadded: false, feasible: true, warnings: [] as Warning[] };

  function classify(i: number): number {
    if (mask[i] !== 0 && equal(lower[i], upper[i])) {
      found.maskadded = true;
      x[i] = (lower[i] + upper[i]) / 2;
      const message = `${nameAt(layout, i)} was moved to ${x[i]}, where its equal bounds fix it.`;
      if (x[i] !== start[i]) found.warnings.push({ code: 'start-moved', message });
      return 0;
    }
    const isOutside = x[i] < lower[i] || x[i] > upper[i];
    if (isOutside) found.feasible = false;
    if (mask[i] === 0) return 0;
    if (isOutside && !shift2bound) return x[i] < lower[i] ? -3.5 : -0.5;
    if (isOutside) x[i] = x[i] < lower[i] ? lower[i] : upper[i];
    return equal(x[i], lower[i]) ? -3 : equal(x[i], upper[i]) ? -1 : 1;
  }

  const bdmsk = Array.from(mask, (code, i) => (admissible ? classify(i) : code));
  const nolower = !lower.some(Number.isFinite);
  const noupper = !upper.some(Number.isFinite);
  return {
    bvec: pack(layout, x) as Kind<P>,
    bdmsk,
    bchar: bdmsk.map((code) => (admissible ? LETTERS[code] : '!')),
    lower: pack(layout, lower) as Kind<P>,
    upper: pack(layout, upper) as Kind<P>,
    nolower,
    noupper,
    bounds: !nolower || !noupper || bdmsk.includes(0),
    admissible,
    parchanged: x.some((element, i) => element !== start[i]),
    onbound: admissible && x.some((element, i) => equal(element, lower[i]) || equal(element, upper[i])),
    ...found,
  };
}
