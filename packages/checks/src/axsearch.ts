// The axial search of Nash and Walker-Smith (1987), Nonlinear Parameter Estimation.
import type { Kind, ObjectiveFunction, Par } from '@optx/core';
import { mustBe, positive } from '@optx/core/toolkit';
import { testTolerance } from './derivative-tests.js';
import { type CheckOptions, type Finding, Subject } from './subject.js';

/** The controls of {@link axsearch}. Their product, about 6e-4, is the step's share of each parameter. */
export interface AxsearchControl {
  /** Default 100. */
  reltest: number;
  /** Default ε^⅓. */
  grtesttol: number;
}

/** The options of {@link axsearch}. */
export interface AxsearchOptions<P = number[]> extends CheckOptions<P, AxsearchControl> {
  /** `fn(par)`, if it is already known. */
  fmin?: number;
}

/** The probes along one parameter. Null marks what was not reached, lay beyond a bound or was not finite. */
export interface AxisDetails {
  /** The parameter's name. */
  name: string;
  /** Its value. */
  par0: number;
  /** `fn` one step back; R's `bigval`, 1.8e306, for a fixed parameter. */
  fback: number | null;
  /** `fn` at `par`. */
  fmin: number;
  /** `fn` one step forward, likewise. */
  ffwd: number | null;
  /** The step. */
  parstep: number | null;
  /** The downhill angle of the chord, in degrees: near 0 at an optimum. */
  tilt: number | null;
  /** Twice the radius of curvature, as R reports it: large means flat. */
  roc: number | null;
}

/** What {@link axsearch} found. `ok` means that no probe was better. */
export interface AxsearchResult<P = number[]> extends Finding {
  /** The value at `par`. */
  bestfn: number;
  /** The first better point, or the one given. */
  par: Kind<P>;
  /** A row for each parameter, in flat order. */
  details: AxisDetails[];
}

const BIGVAL = 1.7976931348623156e306;
const SIDES = [
  ['fback', -1],
  ['ffwd', 1],
] as const;

/** Fills in the tilt and the radius from the parabola through the three values. */
function fitParabola(row: AxisDetails, step: number): void {
  const { fback, fmin, ffwd } = row;
  if (fback === null || ffwd === null) return;
  const slope = (ffwd - fback) / (2 * step);
  const bend = (ffwd - fmin + (fback - fmin)) / (2 * step * step);
  row.tilt = 0 - (Math.atan(slope) * 180) / Math.PI;
  row.roc = (1 + slope * slope) ** 1.5 / bend;
}

/** Probes each axis on both sides of a supposed optimum, and stops at the first better value. */
export function axsearch<P extends Par<P>>(
  par: P,
  fn: ObjectiveFunction<P>,
  options?: AxsearchOptions<NoInfer<P>>,
): AxsearchResult<P> {
  const controls = { reltest: positive<number>(100), grtesttol: testTolerance() };
  const subject = new Subject<AxsearchControl>(
    { name: 'axsearch', options: ['fmin'], controls },
    par,
    fn,
    options,
  );
  const { x, control } = subject;
  const { user, fnscale } = subject.context.problem;
  const fmin = options?.fmin ?? subject.value;
  if (typeof fmin !== 'number') mustBe('invalid-argument', 'fmin', 'a number', fmin);
  const unprobed = { fback: null, fmin, ffwd: null, parstep: null, tilt: null, roc: null };
  const details = Array.from(x, (par0, i): AxisDetails => ({ name: subject.nameOf(i), par0, ...unprobed }));
  const result = (ok: boolean, message: string, point = x, bestfn = fmin): AxsearchResult<P> => ({
    ...subject.finding(ok, message),
    bestfn,
    par: subject.pack(point),
    details,
  });
  if (!Number.isFinite(fmin)) return result(false, 'fn is not finite at par.');

  const share = control.reltest * control.grtesttol;
  for (const [i, row] of details.entries()) {
    if (subject.isFixed(i)) {
      Object.assign(row, { fback: BIGVAL, ffwd: BIGVAL, parstep: 0, tilt: 0, roc: 0 });
      continue;
    }
    const step = share * (Math.abs(x[i] + share) || share);
    row.parstep = step;
    for (const [field, side] of SIDES) {
      const probe = x.slice();
      probe[i] += side * step;
      if (probe[i] < user.lower[i] || probe[i] > user.upper[i]) continue;
      const value = subject.valueAt(probe);
      row[field] = Number.isNaN(value) ? null : value;
      if (Math.sign(fnscale) * (value - fmin) < 0) {
        return result(
          false,
          `A step along ${row.name} gives a better value; go on from the returned par.`,
          probe,
          value,
        );
      }
    }
    fitParabola(row, step);
  }
  return result(true, 'No step along an axis gives a better value.');
}
