import { leastOf, liveBytes, load, processorSeconds, race } from '../tools.mjs';

export const title = 'autodiff with sumOver on 50,000 rows, and with `with` on the frames of a controller';

const vector = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const wave = (i) => Math.sin(i * i);
const [ROWS, COLUMNS, UNITS] = [50_000, 20, 8];

function dot(w, from, x) {
  let total = 0;
  for (let j = 0; j < x.length; j++) total += w[from + j] * x[j];
  return total;
}

const truth = vector(COLUMNS, (j) => wave(j + 1) / 2);
const rows = vector(ROWS, (i) => {
  const x = vector(COLUMNS, (j) => wave(COLUMNS * i + j));
  return { x, y: +(0.5 + Math.asin(wave(i + 0.5)) / Math.PI < 1 / (1 + Math.exp(-dot(truth, 0, x)))) };
});

function* network({ gradient, sumOver }) {
  const fn = (w) =>
    sumOver(rows, ({ x, y }) => {
      let output = 0;
      for (let unit = 0; unit < UNITS; unit++)
        output += w[UNITS * COLUMNS + unit] * Math.tanh(dot(w, unit * COLUMNS, x));
      return (output - y) ** 2;
    });
  const w = vector(UNITS * (COLUMNS + 1), (i) => 0.3 * wave(i + 1));
  const before = liveBytes();
  const frozen = gradient(fn, { frozen: true });
  frozen(w);
  const memory = (liveBytes() - before) / (8 * ROWS * (COLUMNS + 1));
  const checked = gradient(fn);
  // A frozen gradient would not move from a point at which it stands.
  const moved = () => w.map((weight) => weight + 1e-3 * Math.random());
  const times = race(
    { plain: () => fn(moved()), frozen: () => frozen(moved()), checked: () => checked(moved()) },
    1,
  );
  yield {
    what: `A network of 168 weights, frozen: ${(times.frozen / 1000).toFixed(1)} ms`,
    value: times.frozen / times.plain,
    unit: 'calls',
    atMost: 2,
  };
  yield { what: '  checked', value: times.checked / times.plain, unit: 'calls' };
  yield { what: "  its memory over the data's", value: memory, unit: 'times', atMost: 3 };
}

function* regression({ autodiff, sumOver }, { optimr }) {
  const fn = (w) =>
    sumOver(rows, ({ x, y }) => {
      const eta = dot(w, 0, x);
      return Math.log1p(Math.exp(eta)) - y * eta;
    });
  function gr(w) {
    const slopes = new Float64Array(COLUMNS);
    for (const { x, y } of rows) {
      const miss = 1 / (1 + Math.exp(-dot(w, 0, x))) - y;
      for (let j = 0; j < COLUMNS; j++) slopes[j] += miss * x[j];
    }
    return slopes;
  }
  const start = vector(COLUMNS, () => 0);
  const solves = [() => optimr(start, autodiff(fn, { strict: true })), () => optimr(start, fn, { gr })];
  const [ours, byHand] = solves.map((solve) =>
    leastOf(4, () =>
      processorSeconds(() => {
        if (!solve().converged) throw new Error('The regression failed');
      }),
    ),
  );
  yield {
    what: `A logistic regression: ${(1000 * ours).toFixed(0)} ms, over a gradient by hand`,
    value: ours / byHand,
    unit: 'times',
    atMost: 2,
  };
}

// A car plans 20 steps ahead, round an obstacle, takes the first, and plans again.
const drive = ([x, y, heading, v], push, steer) => [
  x + 0.1 * v * Math.cos(heading),
  y + 0.1 * v * Math.sin(heading),
  heading + (0.1 * v * Math.tan(steer)) / 2.5,
  v + 0.1 * push,
];
const path = (from, { push, steer }) => {
  let state = from;
  return push.map((a, k) => {
    state = drive(state, a, steer[k]);
    return state;
  });
};
const clearance = (plan, from) => path(from, plan).map(([x, y]) => (x - 60) ** 2 + (y + 0.6) ** 2 - 4);
const cost = (plan, from) =>
  path(from, plan).reduce(
    (total, [x, y, , v], i) =>
      total +
      (y - Math.sin(x / 10)) ** 2 +
      0.2 * (v - 8) ** 2 +
      0.05 * plan.push[i] ** 2 +
      2 * plan.steer[i] ** 2,
    0,
  );

function* controller({ autodiff }, { optimr }, { warmStart }) {
  const FRAMES = 30;
  const box = { lower: { push: -3, steer: -0.4 }, upper: { push: 2, steer: 0.4 } };
  const shifted = (list) => [...list.slice(1), list.at(-1)];
  function play(bind, options) {
    let [state, plan] = [[38, 0, 0, 7], { push: vector(20, () => 0), steer: vector(20, () => 0) }];
    for (let frame = 0; frame < FRAMES; frame++) {
      const [fn, ineq] = bind(state);
      const { par, converged } = optimr(plan, fn, { ...box, ineq, ...options });
      if (!converged) console.log(`Frame ${frame} failed`);
      state = drive(state, par.push[0], par.steer[0]);
      plan = { push: shifted(par.push), steer: shifted(par.steer) };
    }
  }
  const kept = [cost, clearance].map((fn) => autodiff(fn, { strict: true }));
  const anew = (state) =>
    [cost, clearance].map((fn) => autodiff((plan) => fn(plan, state), { strict: true }));
  const [ours, before] = [
    () => play((state) => kept.map((fn) => fn.with(state)), { warm: warmStart() }),
    () => play(anew),
  ].map((run) => leastOf(6, () => processorSeconds(run)));
  yield {
    what: `A frame with \`with\` and \`warm\`: ${((1000 * ours) / FRAMES).toFixed(1)} ms, over one without`,
    value: ours / before,
    unit: 'times',
    atMost: 0.2,
  };
}

export async function* measure() {
  const packages = await Promise.all(['autodiff', 'optimr', 'core'].map((name) => load(`@optx/${name}`)));
  for (const part of [network, regression, controller]) yield* part(...packages);
}
