// What race.md says of the surfaces.
import { afterEach, expect, test, vi } from 'vitest';
import { runRace } from '../race/job.js';
import { SURFACES } from '../race/surfaces.js';

const LOCAL = ['auto', 'L-BFGS-B', 'nlminb', 'Nelder-Mead', 'bobyqa'];

async function race(name: string, methods: string[]) {
  const surface = SURFACES.findIndex((each) => each.name.includes(name));
  const rows = [];
  await runRace({ surface, methods, start: SURFACES[surface].start, callMs: 0 }, (report) => {
    if ('row' in report) rows[report.lane] = report.row;
  });
  return rows;
}

afterEach(() => vi.restoreAllMocks());

test.each(SURFACES)(
  'global finishes at the lowest point of $name, however slow the device',
  async ({ name }) => {
    let now = 0;
    vi.spyOn(performance, 'now').mockImplementation(() => (now += 100));
    vi.spyOn(Date, 'now').mockImplementation(() => now);
    expect(await race(name, ['global'])).toMatchObject([{ converged: true, value: expect.closeTo(0, 6) }]);
  },
);

test('a method that follows slopes is held up by the kink, and one that compares values gets through', async () => {
  const [auto, slopes, simplex] = await race('kink', ['auto', 'L-BFGS-B', 'Nelder-Mead']);
  expect([auto.converged, slopes.converged, simplex.converged]).toEqual([true, false, true]);
});

test("the local methods end in different dips of Rastrigin's surface", async () => {
  const rows = await race('Rastrigin', LOCAL);
  expect(rows.every(({ converged }) => converged)).toBe(true);
  expect(new Set(rows.map(({ value }) => Math.round(value))).size).toBeGreaterThan(1);
});
