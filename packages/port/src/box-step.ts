// A trust-region step that stays in the box: Gay (1984), "A trust-region approach to linearly constrained
// optimization", Lecture Notes in Mathematics 1066. The step goes in legs; a parameter that meets a bound is held
// there, and the next leg minimises the model over the others.
// Departure: a leg is projected on the box where that promises more, which reaches many bounds at once.
import {
  addScaled,
  type Context,
  copy,
  dot,
  isBlocked,
  longestStep,
  takeStep,
  zeros,
} from '@optx/core/toolkit';
import { type Model, scaledLength } from './model.js';

// With less than this share of the radius left, another leg is not worth its cost.
const LEAST_LEG = 0.1;

/** Where a leg ends, and the model there. */
interface LegEnd {
  point: Float64Array;
  move: Float64Array;
  gradientChange: Float64Array;
  fall: number;
}

const legEnd = (n: number): LegEnd => ({
  point: zeros(n),
  move: zeros(n),
  gradientChange: zeros(n),
  fall: 0,
});

/** A trial point, and what the model says of it. */
export class BoxStep {
  readonly trial: Float64Array;
  readonly step: Float64Array;
  /** The fall that the model predicts. */
  predicted = 0;
  /** Whether the radius played no part. */
  interior = false;
  /** Whether the step takes a parameter onto a bound. */
  reachesBound = false;
  private readonly held: Uint8Array;
  /** The model's gradient at the start of a leg, and the leg's two possible ends. Only a box needs them. */
  private legs: { gradient: Float64Array; cut: LegEnd; projected: LegEnd } | undefined = undefined;

  constructor(
    private readonly context: Context,
    private readonly model: Model,
  ) {
    this.trial = zeros(context.n);
    this.step = zeros(context.n);
    this.held = new Uint8Array(context.n);
  }

  /** Chooses the step from `x`. */
  choose(x: Float64Array, radius: number): void {
    const { context, model, trial, step, held } = this;
    if (context.bounded) this.followLegs(x, radius);
    else {
      this.predicted = model.solve(step, model.gradient, held, radius);
      this.interior = model.interior;
      addScaled(trial, x, 1, step);
    }
    addScaled(step, trial, -1, x);
  }

  private followLegs(x: Float64Array, radius: number): void {
    const { context, model, trial, step: leg, held } = this;
    this.legs ??= { gradient: zeros(context.n), cut: legEnd(context.n), projected: legEnd(context.n) };
    const { gradient, cut, projected } = this.legs;
    copy(gradient, model.gradient);
    for (let i = 0; i < context.n; i++) held[i] = Number(isBlocked(context, x, i, -gradient[i]));
    copy(trial, x);
    this.predicted = 0;
    this.reachesBound = this.interior = false;
    for (let left = radius; left > LEAST_LEG * radius; ) {
      const fall = model.solve(leg, gradient, held, left);
      const room = longestStep(context, trial, leg);
      if (!(room < 1)) {
        takeStep(context, trial, trial, 1, leg);
        this.predicted += fall;
        this.interior = model.interior;
        return;
      }
      this.findEnd(cut, gradient, room);
      this.findEnd(projected, gradient, 1);
      const end = room > 0 && projected.fall > cut.fall ? projected : cut;
      for (let i = 0; i < context.n; i++) if (isBlocked(context, end.point, i, leg[i])) held[i] = 1;
      this.reachesBound ||= room > 0;
      this.predicted += end.fall;
      copy(trial, end.point);
      addScaled(gradient, gradient, 1, end.gradientChange);
      left = radius - scaledLength(model.scale, addScaled(leg, trial, -1, x));
    }
  }

  /** Sets `end` for this share of the current leg, projected on the box. */
  private findEnd(end: LegEnd, gradient: Float64Array, share: number): void {
    const { context, trial, step: leg } = this;
    const { point, move, gradientChange } = end;
    takeStep(context, point, trial, share, leg);
    this.model.multiply(gradientChange, addScaled(move, point, -1, trial));
    end.fall = -dot(move, gradient) - dot(move, gradientChange) / 2;
  }
}
