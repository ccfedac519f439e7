// The fit page's work, from a table and settings to what is shown.
import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { Desk } from '../fit/desk.js';
import { estimatesCsv } from '../fit/exports.js';
import { runFit } from '../fit/job.js';
import { dotsOf } from '../fit/plots.js';
import { readSettings, SAMPLE } from '../fit/settings.js';

const TIMES = Array.from({ length: 12 }, (_, i) => i);
const tableOf = (header: string, xs: number[], ...curves: ((x: number) => number)[]) =>
  [
    header,
    ...xs.map((x, i) => [
      x,
      ...curves.map((curve, k) => (curve(x) + 0.01 * Math.sin(i * i + 2 * k)).toFixed(4)),
    ]),
  ].join('\n');
const decay = (amplitude: number, rate: number) => (t: number) => amplitude * Math.exp(-rate * t) + 1;
const DECAY = tableOf('time (s),signal', TIMES, decay(5, 0.3));
const EXPONENTIAL = { terms: ['Exponential'] };

/** All the reports as one, with the closing sentence or the failure. */
async function run(source: string | Blob, settings = {}) {
  const news = {};
  await runFit({ source, settings: readSettings(settings), ranking: [] }, (report) =>
    Object.assign(news, report),
  ).catch(({ message }) => Object.assign(news, { failure: message }));
  const par = Object.fromEntries(news.outcome?.estimates.map(({ name, value }) => [name, value]) ?? []);
  return { ...news, par };
}
const near = (value: number) => expect.closeTo(value, 1);

describe('several y columns', () => {
  const THREE = tableOf('t,a,0.5 mg,c', TIMES, decay(5, 0.3), decay(8, 0.3), decay(5, 0.6));
  const sharingRate = (more: string[]) =>
    run(THREE, {
      ...EXPONENTIAL,
      columns: { more },
      several: 'groups',
      parameters: [{ name: 'rate', shared: true }],
    });

  test('are all fitted if they are named as replicates, less the cells that are missing', async () => {
    const table = tableOf('dose,rep1,rep2,rep3', TIMES, decay(4, 0.3), decay(5, 0.3), decay(6, 0.3));
    const { outcome, par } = await run(table.replace(/[^,]*$/, ''), EXPONENTIAL);
    expect(outcome.data.y).toHaveLength(35);
    expect(par.amplitude).toEqual(near(5));
    expect(outcome.conditions[0]).toBe('"rep1", "rep2", "rep3" against "dose", as replicates.');
    expect(outcome.notes).toEqual(['Points left out for a missing value: 1, from line 13 on.']);
  });

  test('are known as replicates with a unit after their number', async () => {
    const table = tableOf('t,Rep 1 (%),Rep 2 (%)', TIMES, decay(4, 0.3), decay(5, 0.3));
    expect((await run(table, EXPONENTIAL)).outcome.data.y).toHaveLength(24);
  });

  test('are otherwise named as not fitted', async () => {
    expect((await run(THREE, EXPONENTIAL)).outcome.notes.join()).toMatch('Not fitted: "0.5 mg", "c"');
  });

  test('share a parameter as groups, and each has its curve', async () => {
    const { outcome, par } = await sharingRate(['0.5 mg']);
    expect(Object.values(par)).toEqual([5, 8, 0.3, 1, 1].map(near));
    expect(outcome.band.filter(({ x }) => x === 0)).toMatchObject([
      { group: 'a', value: near(6) },
      { group: '0.5 mg', value: near(9) },
    ]);
    expect(outcome.notes.join()).toMatch('about as well as if they shared nothing');
  });

  test('are doubted if they share what differs', async () => {
    expect((await sharingRate(['c'])).outcome.doubts[0]).toMatch('if they do not share rate');
  });
});

test('the result names every choice that is in force', async () => {
  const parameters = [
    { name: 'offset', start: 1, hold: true },
    { name: 'rate', lower: 0.1 },
  ];
  expect((await run(DECAY, { ...EXPONENTIAL, loss: 'huber', parameters })).outcome.conditions).toEqual([
    '"signal" against "time (s)".',
    'You chose the model.',
    'Outliers count less (Huber).',
    'offset is held at 1.',
    'rate is at least 0.1.',
  ]);
});

test('a held value that is no number stops the fit, and unfolds its control', async () => {
  const parameters = [{ name: 'offset', start: '1.o', hold: true }];
  expect(await run(DECAY, { ...EXPONENTIAL, parameters })).toMatchObject({
    failure: expect.stringMatching('offset, "1.o", is not a number'),
    unfold: 'parameters',
    par: {},
  });
});

test('a doubt about the decimal mark unfolds its control', async () => {
  expect(await run('x\ty\n1\t1,234\n2\t987')).toMatchObject({
    failure: expect.stringMatching('decimal mark'),
    unfold: 'reading',
  });
});

test('a hopeless start is dropped, and not blamed on the data', async () => {
  const { outcome, par } = await run(DECAY, { ...EXPONENTIAL, parameters: [{ name: 'rate', start: 1000 }] });
  expect(par.rate).toEqual(near(0.3));
  expect(outcome.doubts).toEqual([expect.stringMatching('Your start for rate led to no fit')]);
});

test.each(['signal = a * exp(-k * time) + c', 'a * exp(-k * Time) + c'])(
  'the formula %j uses its column',
  async (formula) => {
    expect((await run(DECAY, { formula })).par).toEqual({ a: near(5), k: near(0.3), c: near(1) });
  },
);

test.each([
  { formula: 'a * exp(-k * t)' },
  { formula: 'a * b * x' },
  { terms: ['Pseudo-Voigt peak'], parameters: [{ name: 'mix', lower: 5 }] },
])("no message speaks of a program's arguments: %j", async (settings) => {
  const { failure, outcome } = await run(DECAY, settings);
  const said = [failure, outcome?.notes, outcome?.doubts].join();
  expect(said).not.toMatch(/\bpar\b|formula\(|control\.|\b(lower|upper|start)[.[]\w/);
});

test('a refused file is handed to the page, to be mended there', async () => {
  const text = 'x,y\n1,2\n2,3,4\n3,4';
  expect(await run(new Blob([text]))).toMatchObject({ text, failure: expect.stringMatching('Line 3') });
});

test('the estimates are saved with the formula, its origin and any failure', async () => {
  const rowsOf = async (...args) =>
    Papa.parse(estimatesCsv((await run(...args)).outcome), { header: true, skipEmptyLines: true }).data;
  const years = tableOf(
    'year,n',
    TIMES.map((t) => 2015 + t),
    (year) => decay(5, 0.3)(year - 2015),
  );
  expect((await rowsOf(years, EXPONENTIAL))[0]).toMatchObject({
    status: 'converged',
    formula: 'y = amplitude * exp(-rate * (x - 2015)) + offset',
    origin: '2015',
  });
  const { outcome } = await run(DECAY, EXPONENTIAL);
  expect(estimatesCsv({ ...outcome, converged: false })).toMatch(/^rate,.*,FAILED,/m);
});

test('a dose of 0 is drawn on a logarithmic axis, with the curve at 0', async () => {
  const table = tableOf('dose,y', [0, 0.01, 0.1, 0.3, 1, 3, 10, 100], (dose) => 1 + dose / (1 + dose));
  const { outcome } = await run(table, { terms: ['Dose-response (Hill)'] });
  expect(outcome.isLog.x).toBe(true);
  expect(dotsOf(outcome).dots).toHaveLength(8);
  expect(outcome.band[0]).toMatchObject({ x: 0, value: near(1) });
});

describe('the choices', () => {
  const CHOSEN = {
    ...EXPONENTIAL,
    columns: { x: 'signal', y: 'time (s)' },
    loss: 'cauchy',
    parameters: [{ name: 'rate', hold: true, start: 1 }],
  };

  function deskWith(text: string) {
    const desk = new Desk();
    desk.edit(text);
    desk.change(CHOSEN);
    return desk;
  }

  test('outlive an edit, and not another table', () => {
    const desk = deskWith(DECAY);
    desk.edit(`${DECAY}\n12,1.1`);
    expect(desk.work.settings).toMatchObject(CHOSEN);
    desk.edit(tableOf('time (s),signal', TIMES, decay(2, 0.1)));
    expect(desk.work.settings).toEqual(readSettings());
  });

  test.each([DECAY, SAMPLE])('come back with their table, by Undo or by Ctrl+Z', (text) => {
    for (const undo of [(desk) => desk.undo(), (desk) => desk.edit(text)]) {
      const desk = deskWith(text);
      desk.edit('');
      desk.edit('7');
      undo(desk);
      expect(desk.work).toMatchObject({ text, settings: CHOSEN });
    }
  });
});
