// Seeded data for each of the built-in curves.

/** For each model, true parameters for x from `from` over the span `X` and y of size `Y`. */
function truthsOf(models, random, X, Y, from) {
  const { sumOf, gaussian, line, constant } = models;
  const between = (a, b) => a + (b - a) * random();
  const logBetween = (a, b) => Math.exp(between(Math.log(a), Math.log(b)));
  const sign = () => (random() < 0.5 ? -1 : 1);
  const height = () => sign() * Y * between(0.5, 2);
  const level = () => Y * between(-3, 3);
  const place = (a = 0.15, b = 0.85) => from + X * between(a, b);
  const levels = (low = level()) => [low, low + height()];
  const peak = (a, b) => [height(), place(a, b), X * logBetween(0.02, 0.12)];
  const wave = () => [height(), logBetween(1, 15) / X, between(-3, 3)];
  return {
    constant: [constant, [level()]],
    line: [line, [level(), height() / X]],
    cubic: [models.polynomial(3), [0, 1, 2, 3].map((k) => height() / X ** k)],
    exponential: [
      models.exponential,
      [height(), (random() < 0.7 ? logBetween(1, 15) : -between(1, 3)) / X, level()],
    ],
    biexponential: [
      models.biexponential,
      [height(), between(1.5, 4) / X, height(), between(15, 35) / X, level()],
    ],
    powerLaw: [
      models.powerLaw,
      ((b) => [height() / X ** b, b, level()])(random() < 0.7 ? between(0.3, 3) : -between(0.2, 1)),
    ],
    logistic: [models.logistic, [...levels(), place(), logBetween(8, 50) / X]],
    hill: [models.hill, [...levels(), X * logBetween(0.1, 0.5), between(1.5, 5)]],
    gompertz: [models.gompertz, [...levels(), place(0.2, 0.6), logBetween(6, 40) / X]],
    michaelisMenten: [models.michaelisMenten, [height(), X * logBetween(0.03, 1)]],
    gaussian: [gaussian, peak()],
    lorentzian: [sumOf(models.lorentzian, constant), [...peak(), level()]],
    pseudoVoigt: [sumOf(models.pseudoVoigt, line), [...peak(), random(), level(), height() / X]],
    sine: [models.sine, [...wave(), level()]],
    dampedSine: [models.dampedSine, [...wave(), between(0.5, 5) / X, level()]],
    twoPeaks: [
      sumOf(gaussian, gaussian, line),
      [...peak(0.15, 0.47), ...peak(0.53, 0.85), level(), height() / X],
    ],
    asymmetricHill: [
      models.asymmetricHill,
      [...levels(), X * logBetween(0.1, 0.4), between(2, 5), logBetween(0.4, 2.5)],
    ],
  };
}

/** The simulations, on the given `@optx/models` and core's `randomStream`. */
export function simulator(models, randomStream) {
  /** Seeded data for one model, in units from 1e-9 to 1e9, evenly spaced or not. With `far`, x is like a Unix time. */
  function simulate(name, seed, far = false) {
    const random = randomStream(seed);
    const [X, Y] = [far ? 3600 : 10 ** (18 * random() - 9), 10 ** (18 * random() - 9)];
    const origin = far ? 1.7e9 : 0;
    const [model, values] = truthsOf(models, random, X, Y, origin)[name];
    const truth = Object.fromEntries(model.parameters.map((key, j) => [key, values[j]]));
    const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
    const [n, isEven] = [60 + Math.floor(60 * random()), random() < 0.5];
    const x = Array.from({ length: n }, (_, i) => origin + X * (0.01 + (isEven ? i / n : random())));
    const y = x.map((at) => model.at(at, truth, origin) + 0.03 * Y * normal());
    return { model, truth, origin, x, y };
  }

  /** Whether the fit with no start is as good as one that starts at the truth. */
  function isAsGood({ model, truth, origin, x, y }, fitted = model) {
    const fit = models.fitModel(fitted, { x, y });
    const ideal = models.fitModel(model, { x, y, start: truth, origin, search: false });
    return fit.value <= ideal.value * (1 + 1e-6) && (fit.converged || !ideal.converged);
  }

  return { names: Object.keys(truthsOf(models, () => 0.5, 1, 1, 0)), simulate, isAsGood };
}
