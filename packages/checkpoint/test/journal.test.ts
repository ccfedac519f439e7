import { readFileSync } from 'node:fs';
import { RELEASE } from '@optx/core/toolkit';
import { describe, expect, test } from 'vitest';
import { minimizeScalar } from '../../brent/src/index.js';
import manifest from '../../core/package.json';
import { curveFit } from '../../fit/src/index.js';
import { opm, optimr, optimrAsync } from '../../optimr/src/index.js';
import { nvm } from '../../vm/src/index.js';
import { decode, encode } from '../src/data.js';
import { createCheckpoint, fileCheckpoint, loadCheckpoint, storageCheckpoint } from '../src/index.js';
import { CRASH, memory, meter, rosenbrock, START, timeless, webStorage } from './support.js';

const uncut = timeless(nvm(START, rosenbrock));
const withCode = (code) => expect.objectContaining({ code });

/** The result of a run on `store`, and the recorded point from which it began. */
function goOn(store, options = {}) {
  const result = nvm(START, rosenbrock, { ...options, checkpoint: store.checkpoint });
  const starts = store.text.split('\n').filter((line) => line.startsWith('{"run"'));
  return { result, from: JSON.parse(starts.at(-1)).starts[''] };
}

test('every number keeps its bits', () => {
  const numbers = [0, -0, NaN, Infinity, -Infinity, Number.MIN_VALUE, 0.1 + 0.2];
  expect(decode(JSON.parse(JSON.stringify(encode(numbers))))).toEqual(numbers);
});

test('the release is the version of core', () => expect(RELEASE).toBe(manifest.version));

test('a journal that is cut anywhere is completed to the same text', () => {
  const options = { control: { maxfeval: 6 } };
  const whole = memory();
  nvm(START, rosenbrock, { ...options, checkpoint: whole.checkpoint });
  for (let length = 0; length < whole.text.length; length++) {
    const store = memory(whole.text.slice(0, length));
    nvm(START, rosenbrock, { ...options, checkpoint: store.checkpoint });
    expect(store.text).toBe(whole.text);
  }
});

describe('where replay is impossible, the run goes on from the best point', () => {
  const cutShort = (store) =>
    nvm(START, rosenbrock, { checkpoint: store.checkpoint, control: { maxfeval: 50 } });
  const expectResumed = ({ result, from }, first, why) => {
    expect(from).toEqual(first.par);
    expect(result.warnings).toEqual([
      { code: 'checkpoint-not-replayed', message: expect.stringContaining(why) },
    ]);
    expect(result.value).toBeLessThan(first.value);
  };

  test('after a change of options, and that run is replayed in turn', () => {
    const store = memory();
    const first = cutShort(store);
    const second = goOn(store);
    expectResumed(second, first, 'other options');
    expect(timeless({ ...second.result, warnings: [] })).toEqual(timeless(nvm(first.par, rosenbrock)));
    const { text } = store;
    expect(timeless(goOn(store).result)).toEqual(timeless(second.result));
    expect(store.text).toBe(text);
  });

  test('after another release', () => {
    const store = memory();
    const first = cutShort(store);
    store.text = store.text.replace(`"release":"${RELEASE}"`, '"release":"0.0.1"');
    expectResumed(goOn(store, { control: { maxfeval: 50 } }), first, 'another release');
  });

  test('after the journal passed its size, which it then keeps to', () => {
    const store = memory('', { maxBytes: 1000 });
    const first = cutShort(store);
    expect(store.text.length).toBeLessThanOrEqual(1000);
    expectResumed(goOn(store, { control: { maxfeval: 50 } }), first, 'maxBytes');
    expect(store.text.length).toBeLessThanOrEqual(1000);
  });

  test('but a parameter that is now fixed stays at its start', () => {
    const store = memory();
    cutShort(store);
    expect(goOn(store, { fixed: [1] }).result.par[1]).toBe(START[1]);
  });

  test("and a table's new method begins at the start", () => {
    const { checkpoint } = memory();
    opm(START, rosenbrock, { checkpoint, method: ['nvm'] });
    const { rows } = opm(START, rosenbrock, { checkpoint, method: ['nvm', 'ncg'] });
    expect(rows[0].warnings[0].code).toBe('checkpoint-not-replayed');
    expect(timeless(rows[1])).toEqual(timeless(opm(START, rosenbrock, { method: ['ncg'] }).rows[0]));
  });
});

test('a limit on time may change, and the run is still replayed', () => {
  const store = memory();
  nvm(START, rosenbrock, { checkpoint: store.checkpoint, control: { maxSeconds: 0 } });
  expect(timeless(goOn(store).result)).toEqual(uncut);
});

describe('another problem', () => {
  const line = (x, { a }) => a * x;
  test.each([
    ['start', (o) => nvm(START, rosenbrock, o), (o) => nvm([0, 0], rosenbrock, o)],
    [
      'direction',
      (o) => nvm(START, rosenbrock, o),
      (o) => nvm(START, rosenbrock, { ...o, control: { maximize: true } }),
    ],
    ['function', (o) => nvm(START, rosenbrock, o), (o) => nvm(START, (x) => 2 * rosenbrock(x), o)],
    [
      'function and method',
      (o) => nvm(START, rosenbrock, o),
      (o) => optimr(START, (x) => 1 + rosenbrock(x), o),
    ],
    ['function in a table', (o) => opm(START, rosenbrock, o), (o) => opm(START, (x) => 2 * rosenbrock(x), o)],
    [
      'function of one number',
      (o) => minimizeScalar(Math.cos, { ...o, start: 2 }),
      (o) => minimizeScalar(Math.sin, { ...o, start: 2 }),
    ],
    [
      'data',
      (o) => curveFit({ a: 1 }, line, { ...o, x: [1, 2], y: [2, 5] }),
      (o) => curveFit({ a: 1 }, line, { ...o, x: [1, 2], y: [2, 6] }),
    ],
  ])('with another %s is refused, and the journal is left as it is', (_, first, second) => {
    const store = memory();
    first({ checkpoint: store.checkpoint });
    store.text += '{"call":"f';
    const { text } = store;
    expect(() => second({ checkpoint: store.checkpoint })).toThrow(withCode('checkpoint-refused'));
    expect(store.text).toBe(text);
  });

  test('is told from an edited function by two calls on each resume, or by none with an id', () => {
    for (const [options, calls] of [
      [undefined, 4],
      [{ id: 'a' }, 0],
    ]) {
      const store = memory('', options);
      goOn(store);
      const counted = meter();
      for (let run = 0; run < 2; run++)
        expect(timeless(nvm(START, counted(rosenbrock), { checkpoint: store.checkpoint }))).toEqual(uncut);
      expect(counted.calls).toBe(calls);
      expect(() => goOn(memory(store.text, { id: 'b' }))).toThrow(/another problem/);
    }
  });

  test('gets none of the old answers, if new bounds hide the point by which to tell it', () => {
    const { checkpoint } = memory();
    const fn = ([x]) => (x + 2) ** 2;
    nvm([0], fn, { checkpoint, lower: 0 });
    const other = ([x]) => x + 7;
    nvm([0], other, { checkpoint, lower: 1 });
    expect(nvm([0], other, { checkpoint, lower: 0 }).value).toBe(7);
  });

  test.each(['my notes', 'x,y\n1,2\n', '{"journal":"optx","format":2}\n'])('is anything like %j', (text) => {
    const store = memory(text);
    expect(() => goOn(store)).toThrow(withCode('checkpoint-refused'));
    expect(store.text).toBe(text);
  });
});

test('the stored journal of format 1 is still read', () => {
  // It was cut off after 20 calls, in the middle of a line. Its release is no real one, so no solver's path matters.
  const stored = readFileSync(new URL('format-1.jsonl', import.meta.url), 'utf8');
  const calls = stored
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line))
    .filter(({ call }) => call);
  const [best] = calls.sort((a, b) => a.returned - b.returned);
  const points = [];
  const fn = (x) => {
    points.push(x);
    return rosenbrock(x);
  };
  const store = memory(stored, { id: 'rosenbrock' });
  const result = nvm(START, fn, { checkpoint: store.checkpoint });
  expect(timeless({ ...result, warnings: [] })).toEqual(timeless(nvm(best.at, rosenbrock)));
  expect(points).not.toContainEqual(best.at);
});

describe('stores', () => {
  test('full Web Storage is a clear error, after which the run goes on', () => {
    const storage = webStorage(20_000);
    const counted = meter();
    const run = (method) =>
      optimr(START, counted(rosenbrock), {
        method,
        checkpoint: storageCheckpoint(storage, 'run', { id: 'a' }),
      });
    expect(() => run('hjn')).toThrow(/"run" could not be written: there is no space left/);
    storage.quota = Infinity;
    const result = run('hjn');
    expect(timeless(result)).toEqual(timeless(optimr(START, rosenbrock, { method: 'hjn' })));
    expect(counted.calls - result.counts.fn).toBeLessThanOrEqual(1);

    storage.removeItem('run');
    expect(storage.items.size).toBe(0);
    expect(timeless(run('nvm'))).toEqual(uncut);
    expect(timeless(run('nvm'))).toEqual(uncut);
  });

  test('a full disk ends a table and a fit, which otherwise go on after an exception', () => {
    const filling = (bytes) => {
      const store = memory();
      const append = (text) => {
        if (store.text.length > bytes) throw Object.assign(new Error('full'), { code: 'ENOSPC' });
        store.append(text);
      };
      return createCheckpoint({ ...store, append });
    };
    expect(() => opm(START, rosenbrock, { checkpoint: filling(900) })).toThrow(withCode('checkpoint-failed'));
    const options = { x: [1, 2, 3], y: [1, 4, 8], search: true, checkpoint: filling(20_000) };
    expect(() => curveFit({ a: 1, k: 1 }, (x, { a, k }) => a * x ** k, options)).toThrow(/no space left/);
  });

  test('a store that returns promises holds each call before the run goes on', async () => {
    const store = memory();
    const later = (method) => async (text) => {
      await new Promise((resolve) => setImmediate(resolve));
      return store[method](text);
    };
    const remote = { read: later('read'), append: later('append'), replace: later('replace') };
    const run = async (w) =>
      optimrAsync(START, w(rosenbrock), {
        method: 'nvm',
        checkpoint: await loadCheckpoint(remote, { id: 'a' }),
      });
    const second = meter();
    await expect(run(meter(40))).rejects.toBe(CRASH);
    expect(timeless(await run(second))).toEqual(uncut);
    expect(second.calls).toBe(uncut.counts.fn - 40);
    expect(() => nvm(START, rosenbrock, { checkpoint: createCheckpoint(remote) })).toThrow(/loadCheckpoint/);
  });
});

test.each([
  [() => nvm(START, rosenbrock, { checkpoint: 'run.jsonl' }), /checkpoint must be .* fileCheckpoint/],
  [() => fileCheckpoint(''), /path must be/],
  [() => fileCheckpoint('run.jsonl', { maxBytes: -1 }), /maxBytes must be/],
  [() => fileCheckpoint('run.jsonl', { maxbytes: 1 }), /Did you mean "maxBytes"/],
  [() => storageCheckpoint('run'), /storage must be/],
  [() => createCheckpoint({}), /store must be/],
])('bad input is named: %#', (call, message) => expect(call).toThrow(message));
