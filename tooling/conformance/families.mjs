// Seeded families of problems on which a verdict is easily wrong. A member has a `start`, `fn`, perhaps `gr`, and
// `least`: the value of its only local minimum, or undefined if it has none.
import { randomStream } from '@optx/core/toolkit';

const list = (n, make) => Array.from({ length: n }, (_, i) => make(i));
const sum = (items, term = (item) => item) => items.reduce((total, item, i) => total + term(item, i), 0);
const dot = (a, b) => sum(a, (element, i) => element * b[i]);
const softplus = (z) => Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z)));

/** A bowl around 0, cut off where a·x < b. The nearest point of that half-space is its minimum. */
function edge(draw, n) {
  const normal = list(n, () => draw(0.3, 3) * Math.sign(draw(-1, 1)));
  const offset = draw(0.5, 2);
  const start = normal.map((element) => (4 * offset * element) / dot(normal, normal) + draw(-0.1, 0.1) / n);
  start[0] += normal[1] / 2;
  start[1] -= normal[0] / 2;
  const fn = (x) => (dot(normal, x) < offset ? NaN : dot(x, x));
  return { start, fn, least: offset ** 2 / dot(normal, normal) };
}

/** A slope within a ball, whose lowest point is on the sphere. */
function roundEdge(draw, n) {
  const slope = list(n, () => draw(-2, 2));
  const fn = (x) => (dot(x, x) > 1 ? NaN : dot(slope, x));
  return { start: list(n, () => draw(-0.6, 0.6) / Math.sqrt(n)), fn, least: -Math.sqrt(dot(slope, slope)) };
}

/** A kink along a parabola, with a smooth bowl in the other parameters. */
function curvedKink(draw, n) {
  const [weight, bend] = [10 ** draw(0.3, 1.5), draw(0.5, 2)];
  const fn = ([x, y, ...rest]) =>
    weight * Math.abs(y - bend * x * x) + Math.abs(1 - x) + sum(rest, (z) => (z - 1) ** 2);
  return { start: list(n, () => draw(-2, 2)), fn, least: 0 };
}

/** A convex quadratic in which all but the mean of the parameters is held by a heavy weight. */
function heavyWeight(draw, n) {
  const weights = list(n, () => 10 ** draw(0, 1));
  const scale = 10 ** draw(6, 12);
  const shape = list(n, () => draw(-1, 1));
  const missesOf = (x) => {
    const mean = (sum(x) - sum(shape)) / n;
    return x.map((element, i) => element - shape[i] - mean);
  };
  const fn = (x) =>
    1 + (sum(x) / n - 3) ** 2 + scale * sum(missesOf(x), (miss, i) => weights[i] * miss * miss);
  const gr = (x) => {
    const pulls = missesOf(x).map((miss, i) => 2 * scale * weights[i] * miss);
    const shared = (2 * (sum(x) / n - 3) - sum(pulls)) / n;
    return pulls.map((pull) => pull + shared);
  };
  return { start: list(n, () => 0), fn, gr, least: 1, floor: shape };
}

/** A chain of springs on a faint slope, down which it can slide for ever. */
function tiltedChain(draw, n) {
  const tilt = 10 ** draw(-7, -4) / n;
  const stretch = (x, i) => (i > 0 && i < n ? x[i] - x[i - 1] - 1 : 0);
  const fn = (x) => sum(x, (element, i) => stretch(x, i) ** 2 + tilt * element);
  const gr = (x) => x.map((_, i) => tilt + 2 * (stretch(x, i) - stretch(x, i + 1)));
  return { start: list(n, () => draw(-1, 1)), fn, gr };
}

/** A saddle in one parameter among many, which the start lies exactly on. */
function hiddenSaddle(draw, n) {
  const weights = list(n, () => draw(1, 10));
  const fn = (x) => sum(x, (z, i) => (i ? weights[i] * (z - 1) ** 2 : (z * z - 1) ** 2));
  const gr = (x) => x.map((z, i) => (i ? 2 * weights[i] * (z - 1) : 4 * z * (z * z - 1)));
  return { start: list(n, () => 0), fn, gr, least: 0 };
}

/** The log-rates of Poisson groups, of which the first has only zeros. */
function groupOfZeros(draw, n) {
  const counts = list(n, (i) => (i ? Math.ceil(draw(0, 20)) : 0));
  const fn = (x) => sum(x, (rate, i) => 5 * Math.exp(rate) - counts[i] * rate);
  const gr = (x) => x.map((rate, i) => 5 * Math.exp(rate) - counts[i]);
  return { start: list(n, () => 0), fn, gr };
}

/** A logistic regression whose classes a line separates. */
function separatedLogits(draw) {
  const cut = draw(-0.5, 0.5);
  const xs = [-1, 1, ...list(20, () => draw(-2, 2))];
  return { start: [0, 0], fn: ([a, b]) => sum(xs, (x) => softplus((x > cut ? -1 : 1) * (a + b * x))) };
}

/** Beale's function, from starts that mostly lead into its valleys to infinity. */
function bealeValley(draw) {
  const fn = ([x, y]) => sum([1.5, 2.25, 2.625], (c, k) => (c - x + x * y ** (k + 1)) ** 2);
  return { start: [draw(-4, -1), draw(1, 2.5)], fn, least: 0 };
}

/** A slope that ends only where an exponential overflows. */
function overflowingSlope(draw) {
  const [rate, share] = [draw(0.5, 2), draw(0.2, 0.8)];
  const fn = ([x, y]) => share * Math.log(1 + Math.exp(rate * x)) - rate * x + (y - 1) ** 2;
  return { start: [draw(-1, 1), draw(-1, 1)], fn };
}

/** Squared hinges that are all 0 on a cone. */
function flatBottom(draw, n) {
  const normals = list(n, (k) => list(n, (i) => (i === k ? 1 : 0) + draw(0, 0.5)));
  const fn = (x) => sum(normals, (normal) => Math.max(0, dot(normal, x) - 1) ** 2);
  return { start: list(n, () => draw(2, 4)), fn, least: 0 };
}

/** The least squares of a line through points that lie far from the origin, such as Unix times. */
function distantLine(draw) {
  const origin = 10 ** draw(3, 9);
  const ys = list(30, (i) => 5 + 0.3 * i + draw(-1, 1));
  const slope = sum(ys, (y, i) => y * (i - 14.5)) / sum(ys, (_, i) => (i - 14.5) ** 2);
  const least = sum(ys, (y, i) => (y - sum(ys) / 30 - slope * (i - 14.5)) ** 2);
  return { start: [0, 0], fn: ([a, b]) => sum(ys, (y, i) => (y - a - b * (origin + i)) ** 2), least };
}

/** Points that keep their distances, and so may shift and turn together. */
function rigidCluster(draw, n) {
  const places = list(n, () => draw(-2, 2));
  const distance = (x, i, j) => Math.hypot(x[i] - x[j], x[i + 1] - x[j + 1]);
  const pairs = list(n / 2, (i) => list(i, (j) => [2 * i, 2 * j])).flat();
  const fn = (x) => 1 + sum(pairs, ([i, j]) => (distance(x, i, j) - distance(places, i, j)) ** 2);
  return { start: places.map((place) => place + draw(-0.1, 0.1)), fn, least: 1 };
}

const FAMILIES = {
  ...{ edge, roundEdge, curvedKink, heavyWeight, tiltedChain, hiddenSaddle, groupOfZeros },
  ...{ separatedLogits, bealeValley, overflowingSlope, flatBottom, distantLine, rigidCluster },
};

/** One member of a family, of `n` parameters if the family has every size. */
export function memberOf(family, seed, n = 2) {
  const random = randomStream(seed);
  return FAMILIES[family]((least, most) => least + (most - least) * random(), n);
}

/** Whether a result is at the member's minimum. */
export const isAtMinimum = ({ least }, { value }) => value - least <= 1e-6 * Math.max(1, Math.abs(least));
