// Large problems whose Hessians are sparse and ill-conditioned, each with its gradient.
const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));

/** A robust smoother with a strong penalty on second differences. */
export function smoother(n) {
  const y = list(n, (i) => Math.sin((6 * i) / n) + 0.3 * Math.sin(i * i));
  const bend = (x, i) => (i > 1 && i < n ? x[i] - 2 * x[i - 1] + x[i - 2] : 0);
  const fn = (x) => {
    let total = 0;
    for (let i = 0; i < n; i++) total += Math.sqrt(1 + (x[i] - y[i]) ** 2) + 1e7 * bend(x, i) ** 2;
    return total;
  };
  const gr = (x) =>
    x.map(
      (at, i) =>
        (at - y[i]) / Math.sqrt(1 + (at - y[i]) ** 2) +
        2e7 * (bend(x, i) - 2 * bend(x, i + 1) + bend(x, i + 2)),
    );
  return { start: list(n, () => 0), fn, gr, options: {} };
}

/** The length of a string that is stretched over two humps. */
export function string(n) {
  const lower = list(n, (i) => Math.sin((7 * i) / n) ** 2 - 0.4 - i / (2 * n));
  const rise = (x, i) => (i < n ? x[i] : 0) - (i > 0 ? x[i - 1] : 0);
  const length = (x, i) => Math.sqrt(1 / n ** 2 + rise(x, i) ** 2);
  const fn = (x) => {
    let total = 0;
    for (let i = 0; i <= n; i++) total += length(x, i);
    return total;
  };
  const gr = (x) => x.map((_, i) => rise(x, i) / length(x, i) - rise(x, i + 1) / length(x, i + 1));
  return { start: lower.map((bound) => Math.max(bound, 0)), fn, gr, options: { lower } };
}

/** The energy of a chain of stiff springs between two posts. The parameters are x and y of each joint in turn. */
export function chain(links) {
  const n = 2 * links - 2;
  const span = (p, k) => (k < n ? p[k] : +(k === n)) - (k > 1 ? p[k - 2] : 0);
  const length = (p, link) => Math.sqrt(span(p, 2 * link) ** 2 + span(p, 2 * link + 1) ** 2);
  const fn = (p) => {
    let total = 0;
    for (let link = 0; link < links; link++)
      total += 100 * links * (length(p, link) - 1.2 / links) ** 2 + (link ? p[2 * link - 1] / links : 0);
    return total;
  };
  const pull = (p, k) => 200 * links * (1 - 1.2 / links / length(p, k >> 1)) * span(p, k);
  const gr = (p) => p.map((_, k) => pull(p, k) - pull(p, k + 2) + (k % 2) / links);
  const joint = (i) => [(i + 1) / links, -0.35 * Math.sin((Math.PI * (i + 1)) / links)];
  return { start: list(links - 1, joint).flat(), fn, gr, options: {} };
}

/** Each problem at its usual size, with its least value. */
export const STIFF = [
  { name: 'smoother', make: smoother, size: 2000, least: 2045.69361683 },
  { name: 'chain', make: chain, size: 500, least: -0.18588829339 },
  { name: 'string', make: string, size: 2000, least: 1.46639029934 },
];
