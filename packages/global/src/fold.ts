// How a normal distribution keeps to a box: the line is folded back at each bound, with a parabola at the crease.
// So a minimum on a bound is as smooth as any other, and the distribution never sees a wall.

// The part of a range next to each bound that the parabola covers.
const MARGIN = 0.05;
// The parabola ends this far outside, so that a small stretch of the line lands exactly on the bound.
const OVERSHOOT = 1e-9;

const marginOf = (lower: number, upper: number): number => MARGIN * Math.min(1, upper - lower);

/** The coordinate to which a point of the line is folded. It is the point itself, away from the bounds. */
export function fold(point: number, lower: number, upper: number): number {
  const margin = marginOf(lower, upper);
  const [first, last] = [lower - OVERSHOOT - margin, upper + OVERSHOOT + margin];
  const period = 2 * (last - first);
  let at = point;
  if (at < first) at = first + ((first - at) % period);
  else if (at > last) at = last - ((at - last) % period);
  if (at < first) at = 2 * first - at;
  else if (at > last) at = 2 * last - at;
  if (at < first + 2 * margin) return first + margin + (at - first) ** 2 / (4 * margin);
  return at > last - 2 * margin ? last - margin - (last - at) ** 2 / (4 * margin) : at;
}

/** A point of the line that is folded to this coordinate. */
export function unfold(at: number, lower: number, upper: number): number {
  const margin = marginOf(lower, upper);
  const [least, most] = [lower - OVERSHOOT, upper + OVERSHOOT];
  if (at < least + margin) return least - margin + 2 * Math.sqrt(margin * Math.max(at - least, 0));
  return at > most - margin ? most + margin - 2 * Math.sqrt(margin * Math.max(most - at, 0)) : at;
}
