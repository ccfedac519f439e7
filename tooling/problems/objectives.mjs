// The objectives that golden.json names, each as { fn, gr, hess } with exact derivatives, and its data.
import { each, fill, readData, sum } from './common.mjs';
import { compile } from './formula.mjs';

/** Small credited data sets: faithful, hobbs, mtcars and negbin. */
export const data = readData('data.json');

/** Reference values from R and from mathematics. Read its `about` first. */
export const golden = readData('golden.json');

const total = (x, term) => Array.from(x, term).reduce((a, b) => a + b, 0);
const diagonal = (x, value) => Array.from(x, (_, i) => Array.from(x, (_, j) => (i === j ? value : 0)));
const formulas = (n, parts) => compile({ x0: fill(n, 0), ...parts });

/** An objective of any size, compiled once for each size at which it is called. */
function anySize(partsOf) {
  const compiled = new Map();
  const method = (name) => (x) => {
    if (!compiled.has(x.length)) compiled.set(x.length, formulas(x.length, partsOf(x.length)));
    return compiled.get(x.length)[name](x);
  };
  return { fn: method('fn'), gr: method('gr'), hess: method('hess') };
}

/** offset + sign·Σ(xᵢ − centre(i))² */
const sphere = (centre, offset = 0, sign = 1) => ({
  fn: (x) => offset + sign * total(x, (value, i) => (value - centre(i)) ** 2),
  gr: (x) => Array.from(x, (value, i) => 2 * sign * (value - centre(i))),
  hess: (x) => diagonal(x, 2 * sign),
});

export const sumsq = (y) => sphere((i) => y[i]);
export const shifted = sphere((i) => i + 1);
export const shiftedPlus1e5 = sphere((i) => i + 1, 1e5);
export const hill = sphere((i) => i + 1, 5, -1);

export const rosenbrock = {
  fn: ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2,
  gr: ([x, y]) => [-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)],
  hess: ([x, y]) => [
    [1200 * x * x - 400 * y + 2, -400 * x],
    [-400 * x, 200],
  ],
};

export const saddle = formulas(2, { terms: ['x1^2 - x2^2'] });
export const flat = formulas(2, { residuals: ['x1 + x2'] });
export const quarticMin = formulas(1, { terms: ['x1^4 + 3*x1 - 5'] });
export const quarticMax = formulas(1, { terms: ['-x1^4 + 3*x1 - 5'] });

export const flb = anySize((n) => ({
  residuals: ['x1 - 1', ...each(n - 1, (i) => `2*(x${i + 1} - x${i}^2)`)],
}));

const ackleyOf = (n) =>
  `-20*exp(-0.2*sqrt(${sum(n, (i) => `x${i}^2`)}/${n})) - exp(${sum(n, (i) => `cos(2*pi*x${i})`)}/${n}) + 20 + exp(1)`;
export const ackley = anySize((n) => ({ terms: [ackleyOf(n)] }));
export const ackleyInverted = formulas(2, { terms: [`-(${ackleyOf(2)})`] });

const weeds = (a, b, c) =>
  formulas(3, {
    residuals: data.hobbs.y.map((y, i) => `${a}/(1 + ${b}*exp(-${c}*${data.hobbs.t[i]})) - ${y}`),
  });
export const hobbs = weeds('x1', 'x2', 'x3');
export const hobbsScaled = weeds('100*x1', '10*x2', '0.1*x3');

// For a whole k, Γ(k + s)/(Γ(s)·k!) is the product over j = 1..k of (s + j − 1)/j.
export const negbin = formulas(2, {
  terms: data.negbin.k.map(
    (k) => `-(${sum(k, (j) => `log((x2 + ${j - 1})/${j})`)} + x2*log(x2/(x2 + x1)) + ${k}*log(x1/(x2 + x1)))`,
  ),
});

const normal = (d, mean, logSd) => `exp(-((${d} - ${mean})/exp(${logSd}))^2/2 - ${logSd})/sqrt(2*pi)`;
export const mixture = formulas(5, {
  terms: data.faithful.eruptions.map(
    (d) => `log(${normal(d, 'x1', 'x3')}/(1 + exp(-x5)) + ${normal(d, 'x2', 'x4')}/(1 + exp(x5)))`,
  ),
});

const predictor = (i) => `(x1 + x2*${data.mtcars.wt[i]} + x3*${data.mtcars.hp[i]})`;
export const mtcarsLinear = formulas(3, {
  residuals: data.mtcars.mpg.map((mpg, i) => `${mpg} - ${predictor(i)}`),
});
export const mtcarsLogistic = formulas(3, {
  terms: data.mtcars.am.map((am, i) => `log(1 + exp(${predictor(i)})) - ${am}*${predictor(i)}`),
});

const BY_NAME = {
  shifted,
  shiftedPlus1e5,
  hill,
  rosenbrock,
  saddle,
  flat,
  quarticMin,
  quarticMax,
  flb,
  ackley,
  ackleyInverted,
  hobbs,
  hobbsScaled,
  negbin,
  mixture,
  mtcarsLinear,
  mtcarsLogistic,
};

/** The objective of a case of golden.json. */
export const objectiveOf = ({ fn, args }) => (fn === 'sumsq' ? sumsq(args.y) : BY_NAME[fn]);

/** The entry of `golden.optima` with this id, with its `fn`, `gr` and `hess` as functions. */
export function optimum(id) {
  const entry = golden.optima.find((candidate) => candidate.id === id);
  if (!entry) throw new Error(`golden.json has no optimum "${id}"`);
  return { ...entry, ...objectiveOf(entry) };
}
