import { load, race } from '../tools.mjs';

export const title = 'An implied volatility, to the last digit';

const [LOWEST, HIGHEST] = [0.01, 3];

/** The normal distribution function to 1e-7: Abramowitz and Stegun (1964), 26.2.17. */
function normal(z) {
  const t = 1 / (1 + 0.2316419 * Math.abs(z));
  const series =
    t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  const tail = (Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI)) * series;
  return z > 0 ? 1 - tail : tail;
}

/** Black and Scholes's price of a call on a share at 100, with no interest. */
function price(strike, years, volatility) {
  const spread = volatility * Math.sqrt(years);
  const d = Math.log(100 / strike) / spread + spread / 2;
  return 100 * normal(d) - strike * normal(d - spread);
}

/** Brent (1973), Algorithms for Minimization without Derivatives, chapter 4. `b` is the best point, and `c` has the other sign. */
function plainBrent(fn, lower, upper) {
  let a = lower;
  let b = upper;
  let c = a;
  let fa = fn(a);
  let fb = fn(b);
  let fc = fa;
  let step = b - a;
  let stepBefore = step;
  for (;;) {
    if (Math.abs(fc) < Math.abs(fb)) {
      a = b;
      b = c;
      c = a;
      fa = fb;
      fb = fc;
      fc = fa;
    }
    const tol = Number.EPSILON * Math.abs(b);
    const half = (c - b) / 2;
    if (Math.abs(half) <= tol || fb === 0) return b;
    const secant = (fb * (a - b)) / (fb - fa);
    const guess = a === c ? secant : (secant * fc - (fa * fb * (c - b)) / (fb - fc)) / (fc - fa);
    const isSafe = guess / half > 0 && guess / half < 1.5 && Math.abs(guess) < Math.abs(stepBefore) / 2;
    const interpolates = isSafe && Math.abs(stepBefore) >= tol && Math.abs(fa) > Math.abs(fb);
    stepBefore = interpolates ? step : half;
    step = interpolates ? guess : half;
    a = b;
    fa = fb;
    b += Math.abs(step) > tol ? step : Math.sign(half) * tol;
    fb = fn(b);
    if (fb > 0 === fc > 0) {
      c = a;
      fc = fa;
      step = stepBefore = b - a;
    }
  }
}

export async function* measure() {
  const { rootBetween, findRootScalar } = await load('@optx/roots');
  const quotes = Array.from({ length: 200 }, (_, k) => {
    const [strike, years, volatility] = [80 + (k % 41), 0.25 + (k % 7) / 4, 0.15 + k / 400];
    const paid = price(strike, years, volatility);
    return { volatility, excess: (guess) => price(strike, years, guess) - paid };
  });
  const solvers = {
    plainBrent,
    rootBetween,
    findRootScalar: (fn, lower, upper) => findRootScalar(fn, { lower, upper }).par,
  };
  const tasks = {};
  for (const [name, solve] of Object.entries(solvers)) {
    tasks[name] = () => {
      for (const { volatility, excess } of quotes)
        if (!(Math.abs(solve(excess, LOWEST, HIGHEST) - volatility) < 1e-12))
          throw new Error(`${name} missed`);
    };
  }
  const times = race(tasks, 2);
  for (const [name, solve] of Object.entries(solvers)) {
    let calls = 0;
    for (const { excess } of quotes) solve((x) => ++calls && excess(x), LOWEST, HIGHEST);
    const what = `${name}, in ${(calls / quotes.length).toFixed(1)} calls`;
    yield { what, value: times[name] / quotes.length, unit: 'µs' };
  }
  const value = times.rootBetween / times.plainBrent;
  yield { what: "rootBetween over a plain Brent's method", value, unit: 'times', atMost: 1.5 };
}
