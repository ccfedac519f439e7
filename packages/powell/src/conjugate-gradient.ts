// The trust-region step of NEWUOA (section 5) and, where bounds are met, of BOBYQA (section 3).
import { axpy, dot } from '@optx/core/linalg';
import type { Quadratic, Room, TrustStep } from './quadratic.js';

// A search ends once an iteration adds less than this share to the fall so far.
const NEGLIGIBLE_GAIN = 0.01;
// Along an arc the model has at most two minima, so a coarse grid and a parabola find the lower.
const ANGLES = 20;
// Below this squared sine of its angle to the gradient, a step on the sphere is already stationary.
const PARALLEL = 1e-8;

/** Lowers a quadratic within a ball and a box. A variable that meets its bound stays there. */
export class BallSearch {
  /** The gradient at the end of the step; 0 for the variables that are held. */
  private readonly gradient: Float64Array;
  private readonly held: Uint8Array;
  private readonly direction: Float64Array;
  private readonly product: Float64Array;
  private fall: number;

  /** `step` is where to start, and is changed in place. */
  constructor(
    private readonly q: Quadratic,
    private readonly room: Room,
    readonly step: Float64Array,
  ) {
    this.held = new Uint8Array(step.length);
    this.direction = new Float64Array(step.length);
    this.product = q.times(new Float64Array(step.length), step);
    this.gradient = q.gradient.map((g, i) => g + this.product[i]);
    this.fall = -dot(q.gradient, step) - dot(this.product, step) / 2;
    for (let i = 0; i < step.length; i++) {
      if (step[i] === (this.gradient[i] >= 0 ? room.lower : room.upper)[i]) this.hold(i);
    }
  }

  /** Truncated conjugate gradients. Returns the least curvature met, or 0 on reaching the sphere. */
  descend(radius: number): number {
    const { step, gradient, direction, product } = this;
    let leastCurvature = Infinity;
    let lastSquare = Infinity;
    for (let left = step.length; left > 0; left--) {
      const square = dot(gradient, gradient);
      if (!(Math.sqrt(square) * radius > NEGLIGIBLE_GAIN * this.fall)) break;
      for (let i = 0; i < step.length; i++) direction[i] = (square / lastSquare) * direction[i] - gradient[i];
      lastSquare = square;

      const curvature = dot(direction, this.freeProduct(product, direction));
      const toMinimum = curvature > 0 ? square / curvature : Infinity;
      const toSphere = distanceToSphere(step, direction, radius);
      const bound = this.firstBoundOnLine();
      const alpha = Math.min(toMinimum, toSphere, bound.at);
      const gain = alpha * (square - (alpha * curvature) / 2);
      axpy(step, alpha, direction);
      axpy(gradient, alpha, product);
      this.fall += gain;

      if (alpha === bound.at) {
        this.stopAtBound(bound.variable);
        // Fewer variables: start again from steepest descent.
        lastSquare = Infinity;
        left = step.length + 1;
      } else if (alpha === toSphere) {
        return 0;
      } else {
        leastCurvature = Math.min(leastCurvature, curvature / dot(direction, direction));
        if (gain <= NEGLIGIBLE_GAIN * this.fall) break;
      }
    }
    return leastCurvature;
  }

  /** Turns the step on its sphere, each time in the plane of the step and the gradient. */
  turn(): void {
    const { step, gradient, direction: tangent } = this;
    const radial = new Float64Array(step.length);
    const radialProduct = new Float64Array(step.length);
    for (let left = 2 * step.length; left > 0; left--) {
      for (let i = 0; i < step.length; i++) radial[i] = this.held[i] ? 0 : step[i];
      const [square, outward] = [dot(radial, radial), dot(radial, gradient)];
      const whole = square * dot(gradient, gradient);
      if (!(whole - outward ** 2 > PARALLEL * whole)) return;
      // The tangent is as long as the radial part, and the slope along it is −steepness.
      const steepness = Math.sqrt(whole - outward ** 2);
      for (let i = 0; i < step.length; i++)
        tangent[i] = (outward * radial[i] - square * gradient[i]) / steepness;

      const tangentProduct = this.freeProduct(this.product, tangent);
      const rr = dot(radial, this.freeProduct(radialProduct, radial));
      const [rt, tt] = [dot(radial, tangentProduct), dot(tangent, tangentProduct)];
      const gainAt = (angle: number) => {
        const [r, t] = [Math.cos(angle) - 1, Math.sin(angle)];
        return t * steepness - r * outward - (r * r * rr + 2 * r * t * rt + t * t * tt) / 2;
      };
      const bound = this.firstBoundOnArc();
      const angle = highestPoint(gainAt, Math.min(bound.at, Math.PI));

      axpy(step, Math.cos(angle) - 1, radial);
      axpy(step, Math.sin(angle), tangent);
      axpy(gradient, Math.cos(angle) - 1, radialProduct);
      axpy(gradient, Math.sin(angle), tangentProduct);
      this.fall += gainAt(angle);
      if (angle === bound.at) this.stopAtBound(bound.variable);
      else if (gainAt(angle) <= NEGLIGIBLE_GAIN * this.fall) return;
    }
  }

  private hold(variable: number): void {
    this.held[variable] = 1;
    this.gradient[variable] = 0;
  }

  private stopAtBound(i: number): void {
    const { step, room } = this;
    step[i] = step[i] - room.lower[i] < room.upper[i] - step[i] ? room.lower[i] : room.upper[i];
    this.hold(i);
  }

  private freeProduct(out: Float64Array, v: Float64Array): Float64Array {
    this.q.times(out, v);
    for (let i = 0; i < out.length; i++) if (this.held[i]) out[i] = 0;
    return out;
  }

  private firstBoundOnLine(): { at: number; variable: number } {
    const { step, direction, room } = this;
    return earliest(step.length, (i) =>
      direction[i] === 0
        ? Infinity
        : ((direction[i] > 0 ? room.upper : room.lower)[i] - step[i]) / direction[i],
    );
  }

  private firstBoundOnArc(): { at: number; variable: number } {
    const { step, direction, room, held } = this;
    return earliest(step.length, (i) => {
      if (held[i]) return Infinity;
      const toUpper = angleToReach(room.upper[i], step[i], direction[i]);
      return Math.min(toUpper, angleToReach(-room.lower[i], -step[i], -direction[i]));
    });
  }
}

function earliest(count: number, timeOf: (variable: number) => number): { at: number; variable: number } {
  const first = { at: Infinity, variable: -1 };
  for (let i = 0; i < count; i++) {
    const at = Math.max(timeOf(i), 0);
    if (at < first.at) Object.assign(first, { at, variable: i });
  }
  return first;
}

/** The first θ below π at which a·cos θ + b·sin θ rises to `limit`, from a quadratic in tan(θ/2). */
function angleToReach(limit: number, a: number, b: number): number {
  const excess = a * a + b * b - limit * limit;
  const divisor = excess > 0 ? b + Math.sqrt(excess) : 0;
  return divisor > 0 ? 2 * Math.atan((limit - a) / divisor) : Infinity;
}

function distanceToSphere(step: Float64Array, direction: Float64Array, radius: number): number {
  const spare = Math.max(radius ** 2 - dot(step, step), 0);
  const [along, square] = [dot(step, direction), dot(direction, direction)];
  const root = Math.sqrt(along ** 2 + square * spare);
  return along > 0 ? spare / (root + along) : (root - along) / square;
}

/** Roughly where `gainAt`, which rises from 0 at 0, is highest in [0, end]. */
function highestPoint(gainAt: (angle: number) => number, end: number): number {
  const spacing = end / ANGLES;
  let [best, middle] = [0, 0];
  for (let k = 1; k <= ANGLES; k++) {
    const gain = gainAt(k * spacing);
    if (gain >= middle) [best, middle] = [k, gain];
  }
  if (best === ANGLES) return end;
  const [before, after] = [gainAt((best - 1) * spacing), gainAt((best + 1) * spacing)];
  const vertex = (best + (after - before) / (2 * (2 * middle - before - after))) * spacing;
  return vertex > 0 && gainAt(vertex) > middle ? vertex : best * spacing;
}

/** Roughly minimises the model within `radius` and the bounds. */
export function conjugateGradientStep(model: Quadratic, radius: number, room: Room): TrustStep {
  const search = new BallSearch(model, room, new Float64Array(model.gradient.length));
  const curvature = search.descend(radius);
  if (curvature === 0) search.turn();
  return { step: search.step, curvature };
}
