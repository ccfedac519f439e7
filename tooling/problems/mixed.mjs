// Models with random effects. Each gives its joint log density, with all constants, and the parts to integrate out.
// mixed.json has their fits by R.
import { draws } from './common.mjs';

const { exp, floor, log, log1p, PI, sqrt, tanh } = Math;

const vector = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const zeros = (n) => vector(n, () => 0);
const logistic = (x) => 1 / (1 + exp(-x));
const logFactorial = (k) => (k < 2 ? 0 : log(k) + logFactorial(k - 1));
const logNormal = (x, mean, sd) => -0.5 * ((x - mean) / sd) ** 2 - log(sd) - 0.5 * log(2 * PI);
const logBernoulli = (y, eta) => y * eta - log1p(exp(eta));
const logPoisson = (y, eta) => y * eta - exp(eta) - logFactorial(y);

function total(list, term) {
  let sum = 0;
  for (let i = 0; i < list.length; i++) sum += term(list[i], i);
  return sum;
}

const logEffects = (effects, sd) => total(effects, (effect) => logNormal(effect, 0, sd));

/** A model of simulated rows. `rows()` gives them by themselves, for R. Two models take a factor on their size. */
function define(seed, simulate, model) {
  const rows = (size = 1) => simulate(draws((seed * 2654435761 + 12345) % 2147483647), size);
  return Object.assign((size = 1) => model(rows(size), size), { rows });
}

export const mixedModels = {
  // 60 subjects on 10 days, with a correlated intercept and slope each. The values are far from the start.
  slopes: define(
    1,
    ({ normal }) =>
      vector(60, (subject) => {
        const z = normal(),
          level = 250 + 25 * z,
          slope = 10 + 6 * (0.4 * z + sqrt(0.84) * normal());
        return vector(10, (day) => ({ subject, day, y: level + slope * day + 25 * normal() }));
      }).flat(),
    (rows) => ({
      start: {
        beta: [0, 0],
        sdLevel: 1,
        sdSlope: 1,
        atanhRho: 0,
        sigma: 1,
        level: zeros(60),
        slope: zeros(60),
      },
      logDensity({ beta, sdLevel, sdSlope, atanhRho, sigma, level, slope }) {
        const rho = tanh(atanhRho),
          lean = (rho * sdSlope) / sdLevel,
          rest = sdSlope * sqrt(1 - rho * rho);
        return (
          logEffects(level, sdLevel) +
          total(slope, (s, i) => logNormal(s, lean * level[i], rest)) +
          total(rows, ({ subject, day, y }) =>
            logNormal(y, beta[0] + level[subject] + (beta[1] + slope[subject]) * day, sigma),
          )
        );
      },
      random: ['level', 'slope'],
      domain: { sdLevel: 'positive', sdSlope: 'positive', sigma: 'positive' },
    }),
  ),

  // Cases among the animals of 50 herds, in 4 periods.
  binomial: define(
    2,
    ({ normal, uniform }) =>
      vector(50, (herd) => {
        const effect = 0.7 * normal();
        return vector(4, (period) => {
          const size = 5 + floor(20 * uniform()),
            p = logistic([-1, -1.8, -2, -2.4][period] + effect);
          return { herd, period, size, y: vector(size, uniform).filter((draw) => draw < p).length };
        });
      }).flat(),
    (rows) => ({
      start: { beta: zeros(4), sd: 1, u: zeros(50) },
      logDensity: ({ beta, sd, u }) =>
        logEffects(u, sd) +
        total(rows, ({ herd, period, size, y }) => {
          const eta = beta[period] + u[herd];
          return (
            y * eta - size * log1p(exp(eta)) + logFactorial(size) - logFactorial(y) - logFactorial(size - y)
          );
        }),
      random: ['u'],
      domain: { sd: 'positive' },
    }),
  ),

  // 2,000 counts, each from one of 100 sites and one of 30 years.
  crossed: define(
    3,
    ({ normal, poisson, uniform }) => {
      const sites = vector(100, () => 0.6 * normal()),
        years = vector(30, () => 0.3 * normal());
      return vector(2000, (i) => {
        const site = i % 100,
          year = floor(30 * uniform()),
          x = normal();
        return { site, year, x, y: poisson(exp(1 + 0.4 * x + sites[site] + years[year])) };
      });
    },
    (rows) => ({
      start: { beta: [0, 0], sdSite: 1, sdYear: 1, u: zeros(100), v: zeros(30) },
      logDensity: ({ beta, sdSite, sdYear, u, v }) =>
        logEffects(u, sdSite) +
        logEffects(v, sdYear) +
        total(rows, ({ site, year, x, y }) => logPoisson(y, beta[0] + beta[1] * x + u[site] + v[year])),
      random: ['u', 'v'],
      domain: { sdSite: 'positive', sdYear: 'positive' },
    }),
  ),

  // 30 batches that do not differ. The estimate of sd is 0, where the joint density has no limit but the integral has.
  boundary: define(
    4,
    ({ normal }) =>
      vector(180, (i) => {
        const x = normal();
        return { batch: i % 30, x, y: 5 + 2 * x + 1.5 * normal() };
      }),
    (rows) => ({
      start: { beta: [0, 0], sd: 1, sigma: 1, u: zeros(30) },
      logDensity: ({ beta, sd, sigma, u }) =>
        logEffects(u, sd) +
        total(rows, ({ batch, x, y }) => logNormal(y, beta[0] + beta[1] * x + u[batch], sigma)),
      random: ['u'],
      domain: { sd: 'positive', sigma: 'positive' },
    }),
  ),

  // The logistic growth of 40 plants, each with its own final size and midpoint. The density is not concave in them.
  growth: define(
    5,
    ({ normal }) =>
      vector(40, (plant) => {
        const size = exp(3 + 0.25 * normal()),
          middle = 4 + 0.6 * normal();
        return vector(10, (t) => ({ plant, t, y: size * logistic((t - middle) / 1.2) + 0.8 * normal() }));
      }).flat(),
    (rows) => ({
      start: {
        logSize: 0,
        middle: 0,
        scale: 1,
        sdSize: 1,
        sdMiddle: 1,
        sigma: 1,
        u: zeros(40),
        v: zeros(40),
      },
      logDensity: ({ logSize, middle, scale, sdSize, sdMiddle, sigma, u, v }) =>
        logEffects(u, sdSize) +
        logEffects(v, sdMiddle) +
        total(rows, ({ plant, t, y }) =>
          logNormal(y, exp(logSize + u[plant]) * logistic((t - middle - v[plant]) / scale), sigma),
        ),
      random: ['u', 'v'],
      domain: { scale: 'positive', sdSize: 'positive', sdMiddle: 'positive', sigma: 'positive' },
    }),
  ),

  // 2,000 counts whose log rate is a stationary AR(1) process.
  states: define(
    6,
    ({ normal, poisson }, size) => {
      let state = (0.25 * normal()) / sqrt(1 - 0.9 ** 2);
      return vector(2000 * size, () => {
        state = 0.9 * state + 0.25 * normal();
        return { y: poisson(exp(1.2 + state)) };
      });
    },
    (rows) => ({
      start: { mean: 0, atanhPhi: 0, sd: 1, u: zeros(rows.length) },
      logDensity({ mean, atanhPhi, sd, u }) {
        const phi = tanh(atanhPhi);
        return (
          total(u, (state, t) =>
            t ? logNormal(state, phi * u[t - 1], sd) : logNormal(state, 0, sd / sqrt(1 - phi * phi)),
          ) + total(rows, ({ y }, t) => logPoisson(y, mean + u[t]))
        );
      },
      random: ['u'],
      domain: { sd: 'positive' },
    }),
  ),

  // 50,000 choices by 5,000 users among 200 items.
  large: define(
    7,
    ({ normal, uniform }, size) => {
      const users = vector(5000 * size, () => 0.9 * normal()),
        items = vector(200 * size, () => 0.5 * normal());
      return vector(50000 * size, (i) => {
        const user = i % users.length,
          item = floor(200 * size * uniform()),
          x = normal(),
          treated = +(uniform() < 0.5);
        return {
          user,
          item,
          x,
          treated,
          y: +(uniform() < logistic(-0.5 + 0.6 * x + 0.3 * treated + users[user] + items[item])),
        };
      });
    },
    (rows, size) => ({
      start: { beta: zeros(3), sdUser: 1, sdItem: 1, u: zeros(5000 * size), v: zeros(200 * size) },
      logDensity: ({ beta, sdUser, sdItem, u, v }) =>
        logEffects(u, sdUser) +
        logEffects(v, sdItem) +
        total(rows, ({ user, item, x, treated, y }) =>
          logBernoulli(y, beta[0] + beta[1] * x + beta[2] * treated + u[user] + v[item]),
        ),
      random: ['u', 'v'],
      domain: { sdUser: 'positive', sdItem: 'positive' },
    }),
  ),
};
