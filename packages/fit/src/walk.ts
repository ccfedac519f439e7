// One side of a profile: Bates and Watts (1988), Nonlinear Regression Analysis and Its Applications, section 6.1.
// A quantity is moved outwards, and all else is fitted again from the fits before, until the root of the deviance
// reaches the critical value. Quick fits find the place, and a checked one confirms it.
import { OptxError } from '@optx/core';
import { addScaled, clamp, clone, pack } from '@optx/core/toolkit';
import type { Refitter } from './refit.js';
import type { Steps } from './steps.js';
import type { ProfileEnd } from './types.js';

/** The best fit at some distance from the estimate. */
export interface Station {
  /** How far the quantity was asked to move. */
  distance: number;
  /** Where it is. */
  value: number;
  point: Float64Array;
  /** Infinity where the model is not defined. */
  deviance: number;
  converged: boolean;
}

/** What is profiled, on one side of its estimate. */
export interface Course {
  name: string;
  origin: Station;
  sign: 1 | -1;
  /** The length of a first step, and the standard error, which may be NaN or far longer. */
  spread: number;
  error: number;
  /** The change of all parameters with the distance, near the estimate. */
  tangent: Float64Array;
  /** The furthest value that the bounds allow. */
  bound: number;
  /** Fits from `start`. `inner` is the furthest station within the interval. */
  visit(distance: number, start: Float64Array, isQuick: boolean, inner: Station): Steps<Station>;
}

/** An end of an interval, how it was found, and the stations on the way. */
export interface Side {
  end: number;
  how: ProfileEnd;
  stations: Station[];
}

// Each step aims to raise the root of the deviance by this fraction of the critical value, so that the last fit is a
// good start for the next.
const STRIDE = 0.5;
const MOST_GROWTH = 4;
// The tolerance on that root, relative to the critical value. A last secant step leaves about its square.
const ACCURACY = 1e-4;
// A bracket this short, relative to its distance and its value, holds a jump or an edge.
const SHORTEST = 1e-7;
// A profile that is still low so many standard errors away is taken to have no end...
const FURTHEST = 1e8;
// ...and so is one that has risen, and is levelling off this far out: each doubling of the distance adds at most this
// share of what the last did, and so many more such rises would not reach the critical value.
const FAR = 100;
const SLOWING = 0.85;
const RISES_TO_COME = 10;
// A smaller change in the deviance is none.
const LEVEL = 1e-3;
// Steps of this fraction of the way from the estimate change the deviance by rounding alone.
const JITTER = 1e-9;
const MOST_FITS = 100;

const rootOf = ({ deviance }: Station): number => Math.sqrt(Math.max(deviance, 0));

/** The walk along one course. */
export class Walk {
  /** The stations within the interval, outwards. */
  private readonly inside: Station[];
  /** The nearest station beyond it. */
  private outside: Station | undefined;
  /** How far it lay from the station that its fit began from. */
  private leap = 0;
  /** Whether quick fits have been found wanting, as they are at a kink. */
  private isCareful = false;

  constructor(
    private readonly refitter: Refitter,
    private readonly course: Course,
    private readonly critical: number,
  ) {
    this.inside = [course.origin];
  }

  *toEnd(): Steps<Side> {
    const { course, critical, inside } = this;
    const room = Math.abs(course.bound - course.origin.value);
    let last = course.origin;
    let distance = Math.min(STRIDE * critical * course.spread, room / 2);
    for (let fits = 0; fits < MOST_FITS; fits++) {
      if (this.inner.distance >= room) return this.side(course.bound, 'bound');
      if (this.isEndless()) return this.endless();
      if (this.isHeld()) return this.side(this.inner.value, 'bound');

      let station = yield* this.visit(distance);
      const isAtEnd = (): boolean => Math.abs(rootOf(station) / critical - 1) <= ACCURACY;
      const size = Math.max(Math.min(distance, Math.abs(station.value)), SHORTEST * course.spread);
      const isShut = distance - this.inner.distance <= SHORTEST * size;
      if (isAtEnd() || (isShut && rootOf(station) > critical)) {
        const quick = station;
        station = yield* this.confirm(quick, isAtEnd() ? quick.point : this.inner.point);
        if (isAtEnd()) return yield* this.found(station, last, quick);
        if (rootOf(station) > critical) return yield* this.blocked(station);
        this.isCareful = true;
        this.outside = undefined;
      }
      if (rootOf(station) < critical) inside.push(station);
      else [this.outside, this.leap] = [station, distance - this.inner.distance];
      distance = Math.min(this.nextDistance(last, station), room, this.shortOfZero());
      last = station;
    }
    return this.gaveOut();
  }

  private get inner(): Station {
    return this.inside[this.inside.length - 1];
  }

  private side(end: number, how: ProfileEnd): Side {
    return { end, how, stations: this.inside.slice(1) };
  }

  private endless(): Side {
    const { bound } = this.course;
    return this.side(bound, Number.isFinite(bound) ? 'bound' : 'open');
  }

  /** The furthest station that is at most half as far out. */
  private halfWayTo(far?: Station): Station | undefined {
    return far && this.inside.filter(({ distance }) => distance > 0 && distance <= far.distance / 2).at(-1);
  }

  /** What the last doubling of the distance added to the deviance. */
  private riseTo(far?: Station): number {
    const near = this.halfWayTo(far);
    return far && near ? (far.deviance - near.deviance) / Math.log2(far.distance / near.distance) : NaN;
  }

  /** Whether the deviance, beyond so many `sizes` of the quantity, is level or tends to less than the critical value. */
  private isLevelBeyond(sizes: number, inner = this.inner): boolean {
    const { course, critical } = this;
    const size = Math.max(course.spread, Math.abs(course.origin.value));
    if (!(Math.abs(inner.value - course.origin.value) > sizes * size)) return false;
    const rise = this.riseTo(inner);
    const isSlowing = rise < SLOWING * this.riseTo(this.halfWayTo(inner));
    return rise < LEVEL || (isSlowing && inner.deviance + RISES_TO_COME * rise < critical ** 2);
  }

  private isEndless(): boolean {
    const { inner, course } = this;
    // A quantity that has run away to 0, as an odds ratio may, lies many powers of ten below its end.
    const isGathering =
      inner.deviance > LEVEL && this.riseTo(inner) > this.riseTo(this.halfWayTo(inner)) / SLOWING;
    if (this.outside || isGathering) return false;
    const travelled = Math.abs(inner.value - course.origin.value);
    return (
      travelled > Math.max(FURTHEST * course.spread, FAR * course.error || 0) ||
      (inner.deviance > 2 * LEVEL && this.isLevelBeyond(FAR))
    );
  }

  /** Whether a derived quantity has stopped following, as a chance does at 1. */
  private isHeld(): boolean {
    const { inner, course, inside } = this;
    const travelled = Math.abs(inner.value - course.origin.value);
    if (this.outside || !(inner.distance > 2 * travelled + course.spread)) return false;
    return Math.abs(inner.value - inside[inside.length - 2].value) <= SHORTEST * (travelled + course.spread);
  }

  /** The root of the deviance is nearly straight, so the secant serves wherever it stays in the bracket. */
  private nextDistance(before: Station, last: Station): number {
    const { inner, outside, critical } = this;
    const goal = Math.min(critical, rootOf(inner) + STRIDE * critical);
    const slope = (rootOf(last) - rootOf(before)) / (last.distance - before.distance);
    const secant = last.distance + ((outside ? critical : goal) - rootOf(last)) / slope;
    const isAhead = secant > inner.distance;
    const stride = inner.distance - this.inside[Math.max(this.inside.length - 2, 0)].distance;
    if (!outside) return Math.min(isAhead ? secant : Infinity, inner.distance + MOST_GROWTH * stride);
    // A fit that began far away may have missed the valley. It is made again once the walk has come near.
    const isSteep = rootOf(outside) - rootOf(inner) > (STRIDE * critical) / 2;
    if (isSteep && outside.distance - inner.distance < this.leap / 3) {
      this.outside = undefined;
      return outside.distance;
    }
    return isAhead && secant < outside.distance ? secant : (inner.distance + outside.distance) / 2;
  }

  /** Long steps over a level profile could leap 0, and land on a mirror image of the fit. This is how far they may go. */
  private shortOfZero(): number {
    const { inner, course } = this;
    const ahead = -course.sign * inner.value;
    const isBlind = !(course.error <= course.spread) && ahead > course.spread / FAR;
    return isBlind ? inner.distance + ahead * (1 - 1 / MOST_GROWTH) : Infinity;
  }

  /** Where the path of the fits leads. A parameter that would cross a bound goes half way to it. */
  private predict(distance: number): Float64Array {
    const { inner, outside, inside, course } = this;
    const { lower, upper } = this.refitter.estimate;
    const isNear = outside && rootOf(outside) < (1 + STRIDE) * this.critical;
    const other = isNear ? outside : inside[inside.length - 2];
    return inner.point.map((from, j) => {
      const rate = other ? (from - other.point[j]) / (inner.distance - other.distance) : course.tangent[j];
      const to = from + (rate * (distance - inner.distance) || 0);
      const within = clamp(to, lower[j], upper[j]);
      if (!Number.isFinite(to)) return from;
      return within === to ? to : (from + within) / 2;
    });
  }

  private *visit(distance: number): Steps<Station> {
    const { course, inner } = this;
    let station = yield* course.visit(distance, this.predict(distance), !this.isCareful, inner);
    if (station.deviance === Infinity)
      station = yield* course.visit(distance, inner.point, !this.isCareful, inner);
    return yield* this.unlessBetter(station);
  }

  private *confirm(quick: Station, start: Float64Array): Steps<Station> {
    if (this.isCareful && start === quick.point) return quick;
    const checked = yield* this.unlessBetter(
      yield* this.course.visit(quick.distance, start, false, this.inner),
    );
    const gain = (rootOf(quick) - rootOf(checked)) / this.critical;
    // The check cannot pass a fit whose other parameters run away. Two searches that end level with each other will do.
    const converged = checked.converged || (quick.converged && Math.abs(gain) <= ACCURACY);
    return gain >= -ACCURACY ? { ...checked, converged } : { ...quick, converged: false };
  }

  /** Whether rounding moves the deviance at a station by as much as `change`. */
  private *isRounding({ point }: Station, change: number): Steps<boolean> {
    const { refitter, course } = this;
    const inwards = addScaled(clone(point), course.origin.point, -1, point);
    const values: number[] = [];
    for (let k = 0; k < 5; k++)
      values.push(yield* refitter.valueAt(addScaled(clone(point), point, k * JITTER, inwards)));
    // Third differences leave out the slope and the curvature, however great those are.
    const third = (k: number): number =>
      Math.abs(values[k + 3] - values[k] - 3 * (values[k + 2] - values[k + 1]));
    return !(Math.max(third(0), third(1)) / 2 / Math.abs(refitter.source.unit) < change);
  }

  /** A station that beats the estimate shows either that the fit was a local one, or that rounding has taken over. */
  private *unlessBetter(station: Station): Steps<Station> {
    if (!(station.deviance < -LEVEL)) return station;
    if (yield* this.isRounding(station, -station.deviance / 100))
      return { ...station, deviance: Number.MAX_VALUE, converged: false };
    const better = JSON.stringify(pack(this.refitter.estimate.layout, station.point));
    throw new OptxError(
      'not-the-optimum',
      `Profiling ${this.course.name} found a better fit. Fit again from ${better}.`,
    );
  }

  /** A fit that failed can prove a point to be inside, but not outside. */
  private *found(station: Station, before: Station, quick: Station): Steps<Side> {
    if (!station.converged || (yield* this.isRounding(station, 100 * LEVEL))) return this.gaveOut();
    if (yield* this.isAtOverflow(station)) return this.endless();
    const rate = (quick.value - before.value) / (rootOf(quick) - rootOf(before));
    const rest = rate * (this.critical - rootOf(station));
    const most = 10 * ACCURACY * Math.abs(station.value - this.course.origin.value);
    this.inside.push(station);
    return this.side(station.value + (Math.abs(rest) <= most ? rest : 0), 'found');
  }

  /** The deviance jumps past the critical value, or the model ends. */
  private *blocked(beyond: Station): Steps<Side> {
    const { inner } = this;
    if (yield* this.isAtOverflow(inner)) return this.endless();
    if (yield* this.isRounding(inner, 100 * LEVEL)) return this.gaveOut();
    if (beyond.deviance === Infinity) return this.side(inner.value, 'bound');
    return beyond.converged ? this.side(inner.value, 'found') : this.gaveOut();
  }

  /** Whether the profile had levelled off by some station at `distance` or beyond. */
  private wasLevel(distance: number): boolean {
    return this.inside.some((station) => station.distance >= distance && this.isLevelBeyond(2, station));
  }

  /** Arithmetic gives out somewhere along any endless profile: it is level almost up to a point with no value. */
  private *isAtOverflow({ point, distance }: Station): Steps<boolean> {
    if (!this.wasLevel(distance / 2)) return false;
    const { lower, upper } = this.refitter.estimate;
    const beyond = point.map((at, j) =>
      clamp(at + (at - this.course.origin.point[j]) / 10, lower[j], upper[j]),
    );
    return !Number.isFinite(yield* this.refitter.valueAt(beyond));
  }

  private gaveOut(): Side {
    return this.wasLevel(0) ? this.endless() : this.side(NaN, 'failed');
  }
}
