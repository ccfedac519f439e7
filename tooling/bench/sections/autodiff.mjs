import { load, race, runSciPy } from '../tools.mjs';

export const title =
  'A gradient by autodiff: in plain calls, and when frozen over the time of autograd and of jitted JAX';

const vector = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const wave = (i) => Math.sin(i * i);
const dot = (a, b) => a.reduce((total, v, i) => total + v * b[i], 0);

const rows = vector(2000, (i) => vector(200, (j) => wave(200 * i + j)));
const outcomes = vector(2000, (i) => +(wave(i) > 0));
const returns = vector(2000, wave);
const games = vector(20_000, (i) => [i % 2000, (i + 1 + ((i * i) % 1999)) % 2000]);

function rungeKutta(slope, y, h) {
  const ahead = (step, k) => y.map((v, i) => v + step * k[i]);
  const k1 = slope(y);
  const k2 = slope(ahead(h / 2, k1));
  const k3 = slope(ahead(h / 2, k2));
  const k4 = slope(ahead(h, k3));
  return y.map((v, i) => v + (h / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]));
}

// The Python is what its users would write: whole arrays where it can be, and JAX's scan for a recurrence.
const MODELS = {
  'logistic regression': {
    x: vector(200, (i) => 0.05 * wave(i)),
    fn: (beta) =>
      rows.reduce((total, row, i) => {
        const eta = dot(row, beta);
        return total + Math.log1p(Math.exp(eta)) - outcomes[i] * eta;
      }, 0),
    python: `
    eta = np.dot(rows, p)
    return np.sum(np.log1p(np.exp(eta)) - outcomes * eta)`,
  },
  GARCH: {
    x: [0, 0.1, 0.1, 0.8],
    fn([mean, omega, alpha, beta]) {
      let [variance, total] = [1, 0];
      for (const r of returns) {
        total += Math.log(variance) + (r - mean) ** 2 / variance;
        variance = omega + alpha * (r - mean) ** 2 + beta * variance;
      }
      return total;
    },
    python: `
    mean, omega, alpha, beta = p
    def step(state, r):
        square = (r - mean) ** 2
        return omega + alpha * square + beta * state[0], state[1] + np.log(state[0]) + square / state[0]
    return fold(step, (1.0, 0.0), returns)[1]`,
  },
  ratings: {
    x: vector(2000, (i) => 0.1 * wave(i)),
    fn(skill) {
      let total = dot(skill, skill) / 2;
      for (const [winner, loser] of games) total += Math.log1p(Math.exp(skill[loser] - skill[winner]));
      return total;
    },
    python: `
    return np.dot(p, p) / 2 + np.sum(np.log1p(np.exp(p[games[:, 1]] - p[games[:, 0]])))`,
  },
  'graph layout': {
    x: vector(4000, wave),
    fn: (p) =>
      games.reduce(
        (total, [a, b]) => total + (Math.hypot(p[2 * a] - p[2 * b], p[2 * a + 1] - p[2 * b + 1]) - 1) ** 2,
        0,
      ),
    python: `
    a, b = 2 * games[:, 0], 2 * games[:, 1]
    return np.sum((np.sqrt((p[a] - p[b]) ** 2 + (p[a + 1] - p[b + 1]) ** 2) - 1) ** 2)`,
  },
  'predator and prey': {
    x: [1.5, 1, 3, 1],
    fn([a, b, c, d]) {
      let [state, total] = [[1, 1], 0];
      for (let i = 0; i < 500; i++) {
        state = rungeKutta(([u, v]) => [a * u - b * u * v, d * u * v - c * v], state, 0.02);
        total += (state[0] - 2) ** 2;
      }
      return total;
    },
    python: `
    a, b, c, d = p
    slope = lambda y: np.array([a * y[0] - b * y[0] * y[1], d * y[0] * y[1] - c * y[1]])
    def step(state, _):
        y = state[0]
        k1 = slope(y); k2 = slope(y + 0.01 * k1); k3 = slope(y + 0.01 * k2); k4 = slope(y + 0.02 * k3)
        y = y + 0.02 / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        return y, state[1] + (y[0] - 2) ** 2
    return fold(step, (np.ones(2), 0.0), returns[:500])[1]`,
  },
  'Huber regression': {
    x: vector(20, (i) => 0.3 * wave(i)),
    fn: (beta) =>
      rows.reduce((total, row, i) => {
        const miss = Math.abs(dot(beta, row) - outcomes[i]);
        return total + (miss < 1 ? (miss * miss) / 2 : miss - 0.5);
      }, 0),
    python: `
    miss = np.abs(np.dot(rows[:, :20], p) - outcomes)
    return np.sum(np.where(miss < 1, miss * miss / 2, miss - 0.5))`,
  },
};

const PEERS = {
  autograd: `
    import autograd, autograd.numpy as np
    from functools import reduce
    fold = lambda step, state, items: reduce(step, items, state)
    differentiate = autograd.grad`,
  JAX: `
    import jax, jax.numpy as np
    jax.config.update('jax_enable_x64', True)
    fold = lambda step, state, items: jax.lax.scan(lambda s, item: (step(s, item), None), state, items)[0]
    def differentiate(f):
        slopes = jax.jit(jax.grad(f))
        return lambda p: slopes(p).block_until_ready()`,
};

/** Prints each model's gradient and its least time in µs; or null if the peer is not installed. */
const script = (peer) => `
import json, sys, timeit, numpy
try:${peer}
except ImportError:
    print('null'); sys.exit()
wave = lambda n: numpy.sin(numpy.arange(float(n)) ** 2)
rows, outcomes, returns, i = wave(400000).reshape(2000, 200), 1.0 * (wave(2000) > 0), wave(2000), numpy.arange(20000)
games = numpy.stack([i % 2000, (i + 1 + i * i % 1999) % 2000], 1)
found = []
${Object.values(MODELS)
  .map(
    ({ x, python }) => `def f(p):${python}
slopes, p = differentiate(f), np.array(${JSON.stringify(x)}, dtype=float)
found.append([slopes(p).tolist(), 1e6 * min(timeit.repeat(lambda: slopes(p), number=1, repeat=8))])`,
  )
  .join('\n')}
print(json.dumps(found))
`;

const geometricMean = (ratios) => ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);

export async function* measure() {
  const { gradient } = await load('@optx/autodiff');
  const peers = Object.entries(PEERS).map(([name, peer]) => [name, runSciPy(script(peer))]);
  const ratios = { checked: [], frozen: [], autograd: [], JAX: [] };
  for (const [k, [name, { x, fn }]] of Object.entries(MODELS).entries()) {
    const calls = { plain: fn, checked: gradient(fn), frozen: gradient(fn, { frozen: true }) };
    const points = [0, 0.003, 0.01].map((step) => x.map((v, i) => v + step * wave(i + 1)));
    const tasks = Object.entries(calls).map(([kind, call]) => [
      kind,
      () => points.map((point) => call(point)),
    ]);
    const times = race(Object.fromEntries(tasks), 1);
    for (const kind of ['checked', 'frozen']) {
      ratios[kind].push(times[kind] / times.plain);
      yield {
        what: `${name}, ${kind}: ${(times[kind] / points.length).toFixed(0)} µs`,
        value: ratios[kind].at(-1),
        unit: 'calls',
      };
    }
    const exact = calls.frozen(x);
    for (const [peer, found] of peers.filter(([, found]) => found)) {
      const [theirs, time] = found[k];
      if (exact.some((slope, i) => !(Math.abs(slope - theirs[i]) < 1e-8 * (1 + Math.abs(slope)))))
        throw new Error(`${peer} has another gradient for ${name}`);
      ratios[peer].push(times.frozen / points.length / time);
      const atMost = peer === 'autograd' ? 1 : undefined;
      yield {
        what: `  over ${time.toFixed(0)} µs, ${peer}`,
        value: ratios[peer].at(-1),
        unit: 'times',
        atMost,
      };
    }
  }
  yield {
    what: 'The geometric mean, checked',
    value: geometricMean(ratios.checked),
    unit: 'calls',
    atMost: 3,
  };
  yield { what: 'The geometric mean, frozen', value: geometricMean(ratios.frozen), unit: 'calls', atMost: 1 };
  if (ratios.JAX.length)
    yield { what: '  over JAX', value: geometricMean(ratios.JAX), unit: 'times', atMost: 1.5 };
}
