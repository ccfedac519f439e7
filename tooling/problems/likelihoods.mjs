// Statistical models written the plain way: raw covariates, naive starts, and NaN outside the domain.
// `term` is one observation's negative log-likelihood, in a syntax that both R and JavaScript read.
// `near` is a start close to the answer, from which R finds the reference value.
import { draws } from './common.mjs';
import { data } from './objectives.mjs';

/** Columns of 200 simulated rows. */
function simulate(seed, row) {
  const random = draws(seed * 7919);
  const rows = Array.from({ length: 200 }, (_, i) => row(random, i));
  return Object.fromEntries(Object.keys(rows[0]).map((key) => [key, rows.map((values) => values[key])]));
}

const { mpg, wt, hp, am } = data.mtcars;
const cars = { mpg, wt, hp, am };
const normal = (y, mean, sd) => `log(${sd}) + (${y} - (${mean}))^2/(2*${sd}^2)`;

export const likelihoods = [
  {
    name: 'linear regression',
    data: cars,
    term: normal('mpg', 'a + b*wt + c*hp', 's'),
    start: { a: 0, b: 0, c: 0, s: 1 },
    near: [37, -4, -0.03, 2.5],
  },
  {
    name: 'logistic regression',
    data: cars,
    term: 'log(1 + exp(a + b*wt + c*hp)) - am*(a + b*wt + c*hp)',
    start: { a: 0, b: 0, c: 0 },
    near: [19, -8, 0.036],
  },
  {
    name: 'gamma regression',
    data: cars,
    term: 'lgamma(k) - k*log(k*(a + b*hp)) - (k - 1)*log(mpg) + k*(a + b*hp)*mpg',
    start: { a: 1, b: 1, k: 1 },
    near: [0.025, 2e-4, 40],
  },
  {
    name: 'negative binomial',
    data: { y: data.negbin.k },
    term: 'lgamma(s) - lgamma(y + s) - s*log(s/(s + m)) - y*log(m/(s + m))',
    start: { m: 1, s: 1 },
    near: [10, 10],
  },
  {
    name: 'normal mixture',
    data: { y: data.faithful.eruptions },
    term: '-log(p*exp(-(y - a)^2/(2*s^2))/s + (1 - p)*exp(-(y - b)^2/(2*t^2))/t)',
    start: { a: 1, b: 5, s: 1, t: 1, p: 0.5 },
    near: [2, 4.3, 0.24, 0.44, 0.35],
  },
  {
    name: 'Poisson trend in years',
    data: simulate(1, ({ poisson }, i) => ({ year: 1825 + i, y: poisson(Math.exp(1 + 0.01 * i)) })),
    term: 'exp(a + b*year) - y*(a + b*year)',
    start: { a: 0, b: 0 },
    near: [-17.25, 0.01],
  },
  {
    name: 'quadratic trend in years',
    data: simulate(2, ({ normal }, i) => ({
      year: 1990 + i / 6,
      y: 350 + 0.2 * i + 1e-3 * i * i + normal(),
    })),
    term: normal('y', 'a + b*year + c*year^2', 's'),
    start: { a: 0, b: 0, c: 0, s: 1 },
    near: [140525.6, -142.08, 0.036, 1],
  },
  {
    name: 'logit on income',
    data: simulate(3, ({ normal, uniform }) => {
      const income = 4e4 * Math.exp(normal() / 2);
      const age = 20 + 50 * uniform();
      return { income, age, y: +(uniform() < 1 / (1 + Math.exp(3 - 4e-5 * income - 0.03 * age))) };
    }),
    term: '-y*log(1/(1 + exp(-a - b*income - c*age))) - (1 - y)*log(1 - 1/(1 + exp(-a - b*income - c*age)))',
    start: { a: 0, b: 0, c: 0 },
    near: [-3, 4e-5, 0.03],
  },
  {
    name: 'censored Weibull in hours',
    data: simulate(4, ({ uniform }) => {
      const life = 2e4 * (-Math.log(uniform())) ** (1 / 1.7);
      return { t: Math.min(life, 3e4), failed: +(life < 3e4) };
    }),
    term: '(t/s)^k - failed*(log(k/s) + (k - 1)*log(t/s))',
    start: { k: 1, s: 1 },
    near: [1.7, 2e4],
  },
  {
    name: 'extreme values',
    data: simulate(5, ({ uniform }) => ({ y: 3000 + (800 * ((-Math.log(uniform())) ** -0.2 - 1)) / 0.2 })),
    term: 'log(s) + (1 + 1/k)*log(1 + k*(y - m)/s) + (1 + k*(y - m)/s)^(-1/k)',
    start: { m: 0, s: 1, k: 0.1 },
    near: [3000, 800, 0.2],
  },
  {
    name: 'Student t of returns',
    data: simulate(6, ({ normal }) => ({
      y: 5e-4 + (0.01 * normal()) / Math.sqrt((normal() ** 2 + normal() ** 2 + normal() ** 2) / 3),
    })),
    term: 'log(s) + log(v)/2 + lgamma(v/2) - lgamma((v + 1)/2) + (v + 1)/2*log(1 + ((y - m)/s)^2/v)',
    start: { m: 0, s: 1, v: 10 },
    near: [5e-4, 0.01, 3],
  },
  {
    name: 'zero-inflated Poisson',
    data: simulate(7, ({ uniform, poisson }) => {
      const area = 5000 * uniform();
      const y = uniform() < 0.3 ? 0 : poisson(Math.exp(0.5 + 3e-4 * area));
      return { area, y, zero: +(y === 0) };
    }),
    term: '-log(zero*p + (1 - p)*exp(y*(a + b*area) - exp(a + b*area) - lgamma(y + 1))) + 0*log(p)',
    start: { a: 0, b: 0, p: 0.5 },
    near: [0.5, 3e-4, 0.3],
  },
  {
    name: 'dose and response',
    data: simulate(8, ({ normal }, i) => {
      const dose = 1e-9 * 10 ** (i / 50);
      return { dose, y: 20 + 1500 / (1 + (8e-8 / dose) ** 1.3) + 40 * normal() };
    }),
    term: normal('y', 'a + b/(1 + (m/dose)^h)', 's'),
    start: { a: 0, b: 1, m: 1e-6, h: 1, s: 1 },
    near: [20, 1500, 8e-8, 1.3, 40],
  },
  {
    name: 'variance that grows',
    data: simulate(9, ({ normal }, i) => ({
      x: 100 + 10 * i,
      y: 5e4 + 120 * (100 + 10 * i) + 3 * (100 + 10 * i) ** 1.2 * normal(),
    })),
    term: 'log(s*x^g) + (y - a - b*x)^2/(2*(s*x^g)^2)',
    start: { a: 0, b: 0, s: 1, g: 0 },
    near: [5e4, 120, 3, 1.2],
  },
];

/** The logarithm of the gamma function, by its recurrence and Stirling's series; NaN below 0. */
function lgamma(x) {
  if (!(x > 0)) return NaN;
  if (x < 15) return lgamma(x + 1) - Math.log(x);
  const series = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188].reduce(
    (sum, c, k) => sum + c / x ** (2 * k + 1),
    0,
  );
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series;
}

/** A model's negative log-likelihood, as a function of its named parameters. */
export function objectiveOfModel({ data, term, start }) {
  const columns = Object.keys(data);
  // JavaScript refuses a sign before a power, so the sign becomes a factor.
  const body = term.replaceAll('^', '**').replace(/(^|\()-/g, '$1-1*');
  const one = new Function('exp', 'log', 'lgamma', `{ ${Object.keys(start)} }`, ...columns, `return ${body}`);
  return (par) =>
    data[columns[0]].reduce(
      (sum, _, i) => sum + one(Math.exp, Math.log, lgamma, par, ...columns.map((key) => data[key][i])),
      0,
    );
}
