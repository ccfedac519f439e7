// Easy problems with one known minimum, and the disguises that users' problems wear. None makes a problem harder.
import { randomStream } from '@optx/core/toolkit';

export const list = (n: number, make) => Array.from({ length: n }, (_, i) => make(i));
export const sumOfSquares = (terms) => terms.reduce((total, term) => total + term * term, 0);

// With d the distance from the answer in natural units, residual i is wᵢ·(own(dᵢ) + link(dᵢ₋₁)). The Jacobian is
// triangular and never singular, so the sum of squares has no stationary point but d = 0. Each is [function, slope].
const FAMILIES = {
  bowl: { own: [(d) => d, () => 1], link: [(d) => d / 2, () => 0.5] },
  lopsided: {
    own: [(d) => d + Math.hypot(1, d) / 2 - 0.5, (d) => 1 + d / Math.hypot(1, d) / 2],
    link: [(d) => -d / 4, () => -0.25],
  },
  bent: { own: [(d) => d, () => 1], link: [(d) => Math.hypot(1, d) - 1, (d) => d / Math.hypot(1, d)] },
};

const eitherSign = (draw) => Math.sign(draw(-1, 1));

// Each changes the `form` of a problem. Its `start` and `answer` are in natural units, and x = unit·(origin + natural).
const SINGLE_DISGUISES = {
  'common units': (form, draw) => form.units.fill(10 ** (eitherSign(draw) * draw(4, 9))),
  'mixed units': (form, draw) => {
    form.units = form.units.map(() => 10 ** draw(-6, 6));
  },
  'a scaled value': (form, draw) => {
    form.scale = 10 ** (eitherSign(draw) * draw(6, 14));
  },
  'a large constant': (form, draw) => {
    form.constant = 10 ** draw(4, 7);
  },
  'a distant origin': (form, draw) => {
    form.origins = form.origins.map((_, i) => (i % 2 ? 0 : eitherSign(draw) * 10 ** draw(3, 7)));
  },
  'zeros in the answer': (form) => {
    form.answer = form.answer.map((element, i) => (i % 2 ? element : 0));
  },
  'a warm start': (form, draw) => {
    form.start = form.answer.map((element) => element + eitherSign(draw) * 10 ** draw(-4, -2));
  },
  'a start at the answer': (form) => {
    form.start = [...form.answer];
  },
  'a start of zeros': (form) => form.start.fill(0),
  'dust in the start': (form, draw) => {
    form.start = form.start.map((element, i) => (i % 2 ? element : eitherSign(draw) * 10 ** draw(-20, -8)));
  },
};

const MIXTURES = [
  ['mixed units', 'a start of zeros'],
  ['mixed units', 'a scaled value', 'dust in the start'],
  ['mixed units', 'zeros in the answer', 'a warm start'],
  ['common units', 'a distant origin', 'a large constant'],
];

/** The name of each disguise. That of a mixture lists its parts. */
export const DISGUISES = [...Object.keys(SINGLE_DISGUISES), ...MIXTURES.map((parts) => parts.join(' + '))];

/** A problem in `n` parameters under a disguise. Successive seeds take the families in turn. */
export function disguised(disguise: string, seed: number, n: number) {
  const random = randomStream(seed);
  const draw = (least, most) => least + (most - least) * random();
  const [family, { own, link }] = Object.entries(FAMILIES)[seed % 3];
  const weights = list(n, () => draw(1, 2));
  const form = { units: list(n, () => 1), origins: list(n, () => 0), scale: 1, constant: 0 };
  form.answer = list(n, () => eitherSign(draw) * draw(1, 3));
  form.start = form.answer.map((element) => element + eitherSign(draw) * draw(0.3, 0.9));
  for (const part of disguise.split(' + ')) SINGLE_DISGUISES[part](form, draw);

  const { units, origins, scale, constant } = form;
  const place = (natural) => natural.map((element, i) => units[i] * (origins[i] + element));
  const answer = place(form.answer);
  const distances = (x) => answer.map((element, i) => (x[i] - element) / units[i]);
  const height = Math.sqrt(scale);
  const residuals = (x) =>
    distances(x).map((d, i, all) => height * weights[i] * (own[0](d) + (i ? link[0](all[i - 1]) : 0)));
  /** Row i of the Jacobian, as its entries in columns i − 1 and i. */
  const bands = (x) =>
    distances(x).map((d, i, all) => [
      i ? (height * weights[i] * link[1](all[i - 1])) / units[i - 1] : 0,
      (height * weights[i] * own[1](d)) / units[i],
    ]);
  return {
    label: `${family}, seed ${seed}, n = ${n}`,
    start: place(form.start),
    answer,
    units,
    /** The size of a residual one natural unit from the answer. */
    height,
    least: scale * constant,
    residuals,
    bands,
    fn: (x) => scale * constant + sumOfSquares(residuals(x)),
    gr(x) {
      const [r, rows] = [residuals(x), bands(x)];
      return r.map((_, i) => 2 * (r[i] * rows[i][1] + (i + 1 < n ? r[i + 1] * rows[i + 1][0] : 0)));
    },
    /** How far the worst parameter is from the answer, in natural units. */
    miss: (x) => Math.max(...distances(x).map(Math.abs)),
    // A relative tolerance of 1e-8 on a fall of about 10 places the answer within 3e-4. So does one rounding of 1e7.
    tolerance: 1e-3,
  };
}
