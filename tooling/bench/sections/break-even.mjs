import { load, loadFmin, race, rosenbrock } from '../tools.mjs';

export const title =
  'The cost of a call from which optx overtakes fmin: Rosenbrock, n = 2, with its gradient';

// Each call is padded with so many cosines.
const PADDINGS = [0, 8, 16, 32, 64, 128, 256];

export async function* measure() {
  const [{ conjugateGradient }, { optimr }] = await Promise.all([loadFmin(), load('@optx/optimr')]);
  let [padding, calls, ballast] = [0, 0, 0];
  const padded = (x, gradient) => {
    calls++;
    for (let k = 0; k < padding; k++) ballast = Math.cos(ballast + k);
    return rosenbrock(x, gradient);
  };
  const solves = {
    fmin: () => conjugateGradient(padded, [-1.2, 1]).fx,
    optx: () => optimr([-1.2, 1], padded, { gr: true, borrow: true }).value,
  };
  for (const [name, solve] of Object.entries(solves)) {
    calls = 0;
    if (!(solve() < 1e-12)) throw new Error(`${name} did not reach the minimum`);
    yield { what: name, value: calls, unit: 'calls' };
  }
  race(solves, 100);

  const [x, gradient] = [Float64Array.of(-1.2, 1), new Float64Array(2)];
  const rows = [];
  for (padding of PADDINGS) {
    const { cost } = race({ cost: () => padded(x, gradient) }, 1000);
    const { fmin, optx } = race(solves, 10);
    rows.push({ cost, lag: optx - fmin });
    yield { what: `at ${cost.toFixed(2)} µs a call, optx over fmin`, value: optx / fmin, unit: 'times' };
  }
  // Both times are linear in the cost, so the crossing is interpolated after the last row that fmin wins.
  const last = rows.findLastIndex(({ lag }) => lag > 0);
  const [behind, ahead] = [rows[last], rows[last + 1]];
  if (!behind || !ahead) throw new Error('The times do not cross among these paddings');
  const value = behind.cost + ((ahead.cost - behind.cost) * behind.lag) / (behind.lag - ahead.lag);
  yield { what: 'optx overtakes fmin at', value, unit: 'µs' };
}
