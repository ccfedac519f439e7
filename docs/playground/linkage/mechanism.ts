// Lazy tongs: pairs of bars that cross at their middles, as equations in the places of their ends.

/** A place in the picture: x and y. */
export type Point = number[];

/** The picture's size. */
export const [WIDTH, HEIGHT] = [600, 360];

const PAIRS = 5;
const BAR = 100;
const PIVOT: Point = [30, HEIGHT / 2];
// The tongs lock when they are flat or folded, so the handle stays between these shares of their full length.
const REACH = [0.25, 0.97].map((share) => share * PAIRS * BAR);
const MARGIN = 15;

/** The joints lie in two rows, and this is the last of the first row. */
export const HANDLE = 2 * PAIRS;

/** The joints at the ends of each bar. Bars 2k and 2k + 1 cross. */
export const BARS = Array.from({ length: 2 * PAIRS }, (_, k) => [k, k % 2 ? k + 1 : k + 3]);

/** The joints at rest. */
export const restingJoints = (): Point[] =>
  Array.from({ length: 2 * PAIRS + 2 }, (_, k) => [
    PIVOT[0] + 0.6 * BAR * (k >> 1),
    PIVOT[1] - 0.8 * BAR * (k % 2),
  ]);

/** The place nearest to `wanted` that the handle can take. */
export function withinReach(wanted: Point): Point {
  const x = Math.max(wanted[0], PIVOT[0] + MARGIN) - PIVOT[0];
  const y = Math.min(Math.max(wanted[1], MARGIN), HEIGHT - MARGIN) - PIVOT[1];
  const distance = Math.hypot(x, y);
  const allowed = Math.min(Math.max(distance, REACH[0]), REACH[1]);
  return [PIVOT[0] + (x * allowed) / distance, PIVOT[1] + (y * allowed) / distance];
}

/** What is 0 when the bars keep their lengths and their pins, and the handle is at `target`. */
export const equationsFor =
  (target: Point) =>
  (joints: Point[]): number[] => {
    const gaps = BARS.map(
      ([a, b]) => Math.hypot(joints[a][0] - joints[b][0], joints[a][1] - joints[b][1]) - BAR,
    );
    for (const axis of [0, 1]) {
      const middles = BARS.map(([a, b]) => (joints[a][axis] + joints[b][axis]) / 2);
      for (let k = 0; k < BARS.length; k += 2) gaps.push(middles[k] - middles[k + 1]);
      gaps.push(joints[0][axis] - PIVOT[axis], joints[HANDLE][axis] - target[axis]);
    }
    return gaps;
  };
