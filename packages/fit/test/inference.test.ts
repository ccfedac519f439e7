import { autodiff } from '@optx/autodiff';
import { log1pExp, multivariateNormal, normal } from '@optx/distributions';
import { describe, expect, test } from 'vitest';
import {
  bootstrap,
  bootstrapAsync,
  compare,
  confint,
  curveFit,
  curveFitAsync,
  formatFit,
  invert,
  mle,
  mleAsync,
  predict,
  pValues,
} from '../src/index.js';
import { cars, puromycin, rain } from './inference-values.json';
import { codesOf, expectNear, normals, sum } from './support.js';

const saturation = (conc, { Vm, K }) => (Vm * conc) / (K + conc);
const cells = { x: puromycin.x, y: puromycin.y, groups: puromycin.groups };
const guess = { Vm: 100, K: 1 };
const line = (x, [a, b]) => a + b * x;
const meanOf = (values) => sum(values) / values.length;
const sdOf = (values) => Math.sqrt(meanOf(values.map((value) => (value - meanOf(values)) ** 2)));

describe('groups', () => {
  const shared = curveFit(guess, saturation, { ...cells, shared: ['K'] });

  test("agree with R's nls, confint and anova", () => {
    expect(shared.names).toEqual(['Vm.treated', 'Vm.untreated', 'K']);
    expectNear(
      [shared.par, shared.standardErrors, shared.aic],
      [puromycin.par, puromycin.se, puromycin.aic],
      1e-6,
    );
    expectNear(pValues(shared), puromycin.p, 1e-4);
    // R interpolates its profiles.
    expectNear(confint(shared, { method: 'profile' }), puromycin.profile, 2e-4);
    const { statistic, p, ...rest } = compare(shared, curveFit(guess, saturation, cells));
    expect(rest).toEqual({ test: 'F', df: 1 });
    expectNear([statistic, p], [puromycin.F, puromycin.pF], 1e-6);
  });

  test.each([
    ['its own answer', shared.par, saturation, {}],
    [
      'a Jacobian',
      guess,
      saturation,
      { jacobian: (x, { Vm, K }) => ({ Vm: x / (K + x), K: (-Vm * x) / (K + x) ** 2 }) },
    ],
    ['a vectorized model', guess, (xs, p) => xs.map((x) => saturation(x, p)), { vectorized: true }],
    [
      'bounds and domains',
      guess,
      saturation,
      { domain: { Vm: 'positive' }, upper: { Vm: { untreated: 190 } }, lower: { K: 0 } },
    ],
  ])('give the same fit with %s', async (_, start, model, options) => {
    const fit = await curveFitAsync(start, model, { ...cells, shared: ['K'], ...options });
    expectNear([fit.par, fit.standardErrors], [shared.par, shared.standardErrors], 1e-6);
  });

  test('predict and invert take a label', () => {
    const { Vm, K } = shared.par;
    expectNear(
      predict(shared, [K, K], { group: ['untreated', 'treated'] }),
      [Vm.untreated / 2, Vm.treated / 2],
      1e-12,
    );
    expectNear(invert(shared, Vm.treated / 2, { group: 'treated' }).value, K, 1e-9);
    expect(() => predict(shared, [1])).toThrow(/group must be a label, such as "treated"/);
    expect(() => predict(shared, [1], { group: 'treatd' })).toThrow(/Did you mean "treated"/);
  });

  test('each finds its own start', () => {
    const random = normals(1);
    const groups = Array.from({ length: 560 }, (_, i) => i % 14);
    const x = groups.map((_, i) => i / 56);
    const peak = (t, { height, centre, width }) => height * Math.exp(-(((t - centre) / width) ** 2));
    const y = x.map(
      (t, i) => peak(t, { height: 3, centre: 2 + groups[i] / 2, width: 0.6 }) + 0.05 * random(),
    );
    const fit = curveFit({ height: 1, centre: 0, width: 1 }, peak, { x, y, groups, shared: ['width'] });
    expect(fit.counts.fn).toBeLessThan(30_000);
    expectNear(
      fit.par.centre,
      groups.slice(0, 14).map((group) => 2 + group / 2),
      0.02,
    );
  });

  test.each([
    [{ shared: ['k'] }, /Did you mean "K"/],
    [{ groups: ['a'] }, /groups must be an array of 23 labels/],
    [{ groups: cells.groups.with(3, null) }, /groups\[3\] is null/],
    [{ groups: null, shared: ['K'] }, /shared needs groups/],
  ])('refuse bad option %#', (options, message) => {
    expect(() => curveFit(guess, () => expect.unreachable(), { ...cells, ...options })).toThrow(message);
  });
});

describe('tests', () => {
  const logistic = ([a, b, c]) =>
    cars.am.map((hit, i) => -log1pExp((hit ? -1 : 1) * (a + b * cars.wt[i] + c * cars.hp[i])));
  const [small, large] = [mle([0, 0, 0], logistic, { fixed: [2] }), mle([0, 0, 0], logistic)];

  test("agree with R's glm and anova, on stored fits too", () => {
    const { statistic, p, ...rest } = compare(
      ...[small, large].map((fit) => JSON.parse(JSON.stringify(fit))),
    );
    expect(rest).toEqual({ test: 'likelihood ratio', df: 1 });
    expectNear([statistic, p, pValues(large)], [cars.deviance, cars.p, cars.wald], 1e-4);
    expect([pValues(small)[2], pValues(large, { against: large.par })]).toEqual([NaN, [1, 1, 1]]);
    expect(formatFit(large, { pValues: true })).toMatch(/97\.5% +p\n.* 0\.0113\n/);
    expect([large].map(formatFit)).toEqual([formatFit(large)]);
  });

  test('refuse fits that cannot be compared', () => {
    const curve = (options) => curveFit(guess, saturation, { ...cells, ...options });
    expect(() => compare(large, small)).toThrow(/Swap them/);
    expect(() => compare(large, large)).toThrow(/Compare their aic/);
    expect(() => compare(curve(), large)).toThrow(/23 and 32 observations/);
    expect(() => compare(curve({ shared: ['K'], y: cells.y.map(Math.sqrt) }), curve())).toThrow(
      /different y/,
    );
    expect(() => compare(curve({ shared: ['K'] }), curve({ loss: 'huber', lossScale: 9 }))).toThrow(
      /no likelihood/,
    );
    expect(() => compare(small, mle([0, 0, 0], logistic, { upper: [1, null, null] }))).toThrow(/worse one/);
  });
});

describe('invert', () => {
  const random = normals(2);
  const x = Array.from({ length: 12 }, (_, i) => i);
  const fit = curveFit([0, 1], line, { x, y: x.map((t) => 3 + 2 * t + 2 * random()) });

  test.each([10, 40])("gives a line's textbook errors and Fieller's interval at y = %i", (y) => {
    const [a, b] = fit.par;
    const at = (y - a) / b;
    const leverage = 1 / 12 + (at - 5.5) ** 2 / 143;
    const { value, standardError } = invert(fit, y);
    expectNear([value, standardError], [at, (fit.scatter / b) * Math.sqrt(leverage)], 1e-6);
    expectNear(
      invert(fit, y, { interval: 'prediction', weights: 3 }).standardError,
      (fit.scatter / b) * Math.sqrt(1 / 3 + leverage),
      1e-6,
    );
    // Fieller's ends are where the confidence band crosses y.
    const { lower, upper } = invert(fit, y, { method: 'profile' });
    const [left, right] = predict(fit, [lower, upper], { interval: 'confidence' });
    expectNear([left.upper, right.lower], [y, y], 1e-5);
  });

  test('says when there are two answers, or none', () => {
    const bowl = curveFit([1, 5], (t, [a, b]) => a * (t - b) ** 2, {
      x,
      y: x.map((t) => (t - 5) ** 2 + 0.01 * random()),
    });
    expect(() => invert(bowl, 4)).toThrow(/both 3\.0.* and 7\.0|both 2\.9|6\.9/);
    expectNear(invert(bowl, 4, { between: [5, 20] }).value, 7, 1e-3);
    expect(() => invert(bowl, -1)).toThrow(/does not reach/);
  });
});

describe('bootstrap', () => {
  const terms =
    (data) =>
    ([mean]) =>
      data.map((y) => -((y - mean) ** 2) / 2);
  // The standard error of 400 resamples is good to 3.5%.
  const NEAR = 0.12;
  const samples = 400;

  test('gives a mean its error, although the likelihood has the wrong scatter', () => {
    const wanted = sdOf(rain) / Math.sqrt(rain.length);
    for (const fit of [
      mle([0], terms(rain)),
      curveFit([0], (_, [mean]) => mean, { x: rain, y: rain, sigma: 1 }),
    ]) {
      const { standardErrors, intervals, estimates } = bootstrap(fit, { samples });
      expectNear([standardErrors, (intervals[0][1] - intervals[0][0]) / 4], [wanted, wanted], NEAR);
      expect(estimates).toHaveLength(samples);
    }
  });

  test('draws clusters whole, and a weighted row as so many rows', () => {
    const wanted = sdOf(rain) / Math.sqrt(rain.length);
    const repeated = [...rain, ...rain, ...rain, ...rain];
    const clusters = repeated.map((_, i) => i % rain.length);
    expectNear(bootstrap(mle([0], terms(repeated)), { samples, clusters }).standardErrors, [wanted], NEAR);
    expectNear(
      bootstrap(mle([0], terms(rain), { weights: rain.map(() => 4) }), { samples }).standardErrors,
      [wanted / 2],
      NEAR,
    );
  });

  test('follows its seed, under either driver', async () => {
    const fit = mle([0], terms(rain));
    const twin = await mleAsync([0], async (p) => terms(rain)(p));
    expect(await bootstrapAsync(twin, { samples: 5, seed: 3 })).toEqual(
      bootstrap(fit, { samples: 5, seed: 3 }),
    );
    expect(bootstrap(fit, { samples: 5, seed: 4 })).not.toEqual(bootstrap(fit, { samples: 5, seed: 3 }));
    expect(() => bootstrap(mle([0], (p) => sum(terms(rain)(p))))).toThrow(/term for each observation/);
    expect(() => bootstrap(fit, { clusters: [1, 2] })).toThrow(/70 labels/);
  });
});

test.each([
  ['differences', (fn) => fn, 'information'],
  ['autodiff', (fn) => autodiff(fn, { scope: () => [normal], strict: true }), 'information'],
  ['the sandwich', (fn) => fn, 'sandwich'],
])('a term of weight 3 counts as three, with %s', (_, wrap, covariance) => {
  const options = { domain: { sd: 'positive' }, covariance };
  const weighted = wrap(({ mean, sd }) => [1, 4, 99, 6].map((y) => normal.logDensity(y, mean, sd)));
  const fit = mle({ mean: 0, sd: 1 }, weighted, { ...options, weights: [3, 1, 0, 2] });
  const plain = mle(
    { mean: 0, sd: 1 },
    ({ mean, sd }) => [1, 1, 1, 4, 6, 6].map((y) => normal.logDensity(y, mean, sd)),
    options,
  );
  expectNear([fit.par, fit.standardErrors, fit.bic], [plain.par, plain.standardErrors, plain.bic], 1e-5);
  expect(() => mle({ mean: 0, sd: 1 }, weighted, { weights: [1, 2] })).toThrow(/length 2, like weights/);
  expect(() => mle({ mean: 0, sd: 1 }, weighted, { weights: [1, -2, 1, 1] })).toThrow(/weights\[1\]/);
});

describe('domains', () => {
  test.each([
    { noise: { sd: 'positive' } },
    { 'noise.sd': 'positive' },
    { noise: { sd: ['positive'] } },
    { 'noise.sd[0]': 'positive' },
  ])('may be given as %j', (domain) => {
    const fit = mle(
      { mean: 0, noise: { sd: [1] } },
      (p) => rain.map((y) => normal.logDensity(y, p.mean, p.noise.sd[0])),
      { domain },
    );
    expect(fit.bounds.lower).toEqual([-Infinity, 1e-100]);
  });

  test('each row of a stochastic matrix has binomial errors', () => {
    const moves = [
      [30, 10],
      [5, 45],
    ];
    const logLik = ({ P }) => moves.flatMap((row, i) => row.map((n, k) => n * Math.log(P[i][k])));
    const fit = mle(
      {
        P: [
          [0.5, 0.5],
          [0.5, 0.5],
        ],
      },
      logLik,
      { domain: { P: 'stochastic' } },
    );
    const [first, second] = [Math.sqrt(0.1875 / 40), Math.sqrt(0.09 / 50)];
    expectNear([fit.par, fit.standardErrors], [0.75, 0.25, 0.1, 0.9, first, first, second, second], 1e-5);
  });

  test.each([1, 1000])("a covariance in units of %i is the sample's, with Wishart's errors", (unit) => {
    const random = normals(5);
    const rows = Array.from({ length: 40 }, random).map((z) => [unit * z, z + random() / 2]);
    const logLik = ({ S }) => rows.map((row) => multivariateNormal.logDensity(row, [0, 0], S));
    const fit = mle(
      {
        S: [
          [1, 0],
          [0, 1],
        ],
      },
      logLik,
      { domain: { S: 'covariance' } },
    );
    const S = [0, 1].map((j) => [0, 1].map((k) => meanOf(rows.map((row) => row[j] * row[k]))));
    const errors = S.map((row, j) => row.map((entry, k) => Math.sqrt((entry ** 2 + S[j][j] * S[k][k]) / 40)));
    expectNear([fit.par, fit.standardErrors, fit.df], [S, errors, 37], 1e-4);
  });

  test('a covariance stops at a correlation of 1', () => {
    const logLik = ({ S }) => -((S[0][0] - 1) ** 2 + (S[1][1] - 1) ** 2 + 2 * (S[1][0] - 3) ** 2);
    expectNear(
      mle(
        {
          S: [
            [1, 0],
            [0, 1],
          ],
        },
        logLik,
        { domain: { S: 'covariance' } },
      ).par,
      [2, 2, 2, 2],
      1e-5,
    );
  });

  test('in a curve, ordered levels that would fall are pooled', () => {
    const fit = curveFit({ level: [0, 0, 0] }, (k, { level }) => level[k], {
      x: [0, 1, 2],
      y: [1, 3, 2],
      sigma: 1,
      domain: { level: 'ordered' },
    });
    expectNear([fit.par, fit.standardErrors], [1, 2.5, 2.5, 1, Math.SQRT1_2, Math.SQRT1_2], 1e-6);
    expect(codesOf(curveFit([1], (_, [a]) => a, { x: [0, 1], y: [-1, -2], domain: 'positive' }))).toEqual([
      'on-bound',
    ]);
  });
});

test('a column of text in x is an error only if the model reads it', () => {
  const x = [1, 2, 3].map((t) => ({
    t,
    name: t > 1 ? `well ${t}` : null,
    day: new Date(0),
    dose: String(t),
  }));
  const fit = curveFit([1], ({ t }, [b]) => b * t, { x, y: [2, 4, 6] });
  expectNear([predict(fit, x), predict(fit, [{ t: 5 }])], [2, 4, 6, 10], 1e-9);
  expect(() => curveFit([1], ({ dose }, [b]) => b + dose, { x, y: [2, 4, 6] })).toThrow(
    /x\[0\]\.dose must be a finite number/,
  );
});

describe('the search for a start', () => {
  test.each([5, 6, 7, 8, 9])('finds a sine of frequency %i, and not its alias', (frequency) => {
    const random = normals(frequency);
    const wave = (t, [a, w, phase, slope]) => a * Math.sin(w * t + phase) + slope * t;
    for (const x of [0, 0.3].map((jitter) =>
      Array.from({ length: 50 }, (_, i) => i / 5 + jitter * random()),
    )) {
      const y = x.map((t) => wave(t, [2, frequency, 1, 0.5]) + 0.2 * random());
      expectNear(Math.abs(curveFit([1, 1, 0, 0], wave, { x, y }).par[1]), frequency, 0.01);
    }
  });

  test('takes only a second look at a good fit that lacks a little', () => {
    const x = Array.from({ length: 96 }, (_, i) => ({ dose: 2 ** ((i % 8) - 3), run: Math.floor(i / 8) }));
    const y = x.map(({ dose, run }) => (2 + run / 9) / (1 + 4 / dose) + 0.1 * Math.sin(run));
    const model = ({ dose, run }, p) => p.base + (p.top[run] - p.base) / (1 + (p.half / dose) ** p.slope);
    const [quick, fit] = [false, undefined].map((search) =>
      curveFit({ base: 0, slope: 1, top: Array(12).fill(2), half: 4 }, model, { x, y, search }),
    );
    expect(fit.value).toBe(quick.value);
    expect(fit.counts.fn - quick.counts.fn).toSatisfy((passes) => passes > 0 && passes < 8000);
  });
});
