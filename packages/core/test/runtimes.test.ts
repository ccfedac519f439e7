import { afterEach, expect, test, vi } from 'vitest';
import { nvm } from '../../vm/src/index.js';
import { solveAsync } from '../src/index.js';
import { createWorkspace } from '../src/linalg.js';

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

/** A channel as Cloudflare Workers have it, whose message arrives before any timer. */
class PromptChannel {
  port1 = { onmessage() {}, close() {} };
  port2 = { postMessage: () => queueMicrotask(() => this.port1.onmessage()) };
}

test('memory that was refused is not asked for again, until many solves later', () => {
  const asked = vi.spyOn(WebAssembly, 'Memory').mockImplementation(function refuse() {
    throw new RangeError('could not allocate memory');
  });
  for (let i = 0; i < 100; i++) expect(createWorkspace(8, true).take(8)).toHaveLength(8);
  expect(asked).toHaveBeenCalledTimes(1);
  asked.mockRestore();
  for (let i = 0; i < 901; i++) createWorkspace(8, true);
  expect(createWorkspace(8, true).memory).toBeInstanceOf(WebAssembly.Memory);
});

test.each([
  ['Node', {}],
  ['Cloudflare Workers', { navigator: { userAgent: 'Cloudflare-Workers' }, MessageChannel: PromptChannel }],
])('a timer can stop an async solve where the clock stands still, in %s', async (_, globals) => {
  for (const [name, value] of Object.entries(globals)) vi.stubGlobal(name, value);
  vi.spyOn(performance, 'now').mockReturnValue(5);
  const slow = ([x, y]) => {
    for (const began = Date.now(); Date.now() - began < 2; );
    return 100 * (y - x * x) ** 2 + (1 - x) ** 2;
  };
  const { status, counts } = await solveAsync(nvm, [-1.2, 1], slow, { signal: AbortSignal.timeout(1) });
  expect(status).toBe('stopped');
  expect(counts.fn).toBeLessThan(50);
});
