import { getEventListeners } from 'node:events';
import { expect, test } from 'vitest';
import { multistartAsync, opmAsync, optimrAsync } from '../src/index.js';

const bowl = (x) => x.reduce((sum, at) => sum + (at - 1) ** 2, 0);

test('16 calls at once do not pile their listeners on one signal', async () => {
  let most = 0;
  const listening = async (x, { signal }) => {
    signal.addEventListener('abort', () => {});
    most = Math.max(most, getEventListeners(signal, 'abort').length);
    return bowl(x);
  };
  const { status } = await optimrAsync(Array(20).fill(0), listening, { method: 'nvm', concurrency: 16 });
  expect([status, most]).toEqual(['converged', 1]);
});

test("nor do those of a table's KKT tests", async () => {
  const signals = [];
  const fn = async (x, { signal }) => {
    signals.push(signal);
    return bowl(x);
  };
  const { best } = await opmAsync([0, 0, 0], fn, { method: 'nvm', concurrency: 16 });
  expect([best.kkt1, new Set(signals).size]).toEqual([true, signals.length]);
});

test('a call that hangs is aborted, and gives its slot to the next run', async () => {
  let hung: AbortSignal;
  const fn = (x, { signal }) => {
    if (x[0] !== 7) return bowl(x);
    hung = signal;
    return new Promise(() => {});
  };
  const { rows } = await multistartAsync([[7], [0]], fn, { method: 'nvm', control: { maxSeconds: 0.5 } });
  expect(rows.map(({ status }) => status)).toEqual(['limit', 'converged']);
  expect(hung.aborted).toBe(true);
});
