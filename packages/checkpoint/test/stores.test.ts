import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { optimr, optimrAsync } from '../../optimr/src/index.js';
import { nvm } from '../../vm/src/index.js';
import { fileCheckpoint, loadCheckpoint, storageCheckpoint } from '../src/index.js';
import { memory, meter, rosenbrock, START, timeless, webStorage } from './support.js';

test.each([0, 0.5, 1])(
  'loadCheckpoint goes on after a write that failed with %d of its text',
  async (share) => {
    const [whole, store] = [memory(), memory()];
    const run = async (checkpoint) =>
      timeless(await optimrAsync(START, rosenbrock, { method: 'nvm', checkpoint }));
    const uncut = await run(whole.checkpoint);
    let writes = 0;
    const append = async (text) => {
      if (++writes !== 10) return store.append(text);
      store.append(text.slice(0, share * text.length));
      throw new Error('lost connection');
    };
    const checkpoint = await loadCheckpoint({ ...store, append });
    await expect(run(checkpoint)).rejects.toMatchObject({ code: 'checkpoint-failed' });
    expect(await run(checkpoint)).toEqual(uncut);
    expect(store.text).toBe(whole.text);
  },
);

describe.skipIf(process.platform === 'win32')('a file that is rewritten', () => {
  const folder = fs.mkdtempSync(join(tmpdir(), 'optx-stores-'));
  afterAll(() => fs.rmSync(folder, { recursive: true }));
  afterEach(() => vi.restoreAllMocks());
  const rewrite = (path) =>
    nvm(START, rosenbrock, { checkpoint: fileCheckpoint(path, { maxBytes: 0 }), control: { maxfeval: 2 } });

  test.each([true, false])('stays behind its link (which leads to a file: %s)', (exists) => {
    const [link, target] = [join(folder, `link-${exists}`), join(folder, `target-${exists}`)];
    if (exists) fs.writeFileSync(target, '');
    fs.symlinkSync(target, link);
    rewrite(link);
    expect(fs.lstatSync(link).isSymbolicLink()).toBe(true);
    expect(fs.readFileSync(target, 'utf8')).toContain('"best"');
  });

  test.each([0o600, 0o666])('keeps its mode: %#', (mode) => {
    const path = join(folder, `mode-${mode}`);
    fs.writeFileSync(path, '');
    fs.chmodSync(path, mode);
    rewrite(path);
    expect(fs.statSync(path).mode & 0o777).toBe(mode);
  });

  test('is flushed, renamed, and then its folder is flushed', () => {
    const events = [];
    const { renameSync } = fs;
    vi.spyOn(fs, 'fsyncSync').mockImplementation((file) =>
      events.push(fs.fstatSync(file).isDirectory() ? 'folder' : 'file'),
    );
    vi.spyOn(fs, 'renameSync').mockImplementation(
      (from, to) => events.push('rename') && renameSync(from, to),
    );
    rewrite(join(folder, 'flushed'));
    expect(events.slice(0, 3)).toEqual(['file', 'rename', 'folder']);
  });
});

describe('Web Storage', () => {
  const run = (checkpoint, w = meter()) =>
    timeless(optimr(START, w(rosenbrock), { method: 'hjn', checkpoint }));
  const whole = memory();
  const uncut = run(whole.checkpoint);
  const lines = whole.text.split(/(?<=\n)/);

  /** These lines as release 1.0.0 stored them. */
  function inPieces(kept) {
    const storage = webStorage();
    let place = 0;
    for (const line of kept) {
      const key = place ? `run:${place}` : 'run';
      storage.setItem(key, (storage.getItem(key) ?? '') + line);
      if (storage.getItem(key).length >= 16_384) place++;
    }
    expect(storage.items.size).toBeGreaterThan(2);
    return storage;
  }

  test('leaves other items alone', () => {
    const storage = webStorage();
    nvm(START, rosenbrock, { checkpoint: storageCheckpoint(storage, 'run:1') });
    storage.setItem('run:2', 'notes');
    const before = [...storage.items];
    for (let i = 0; i < 2; i++) expect(run(storageCheckpoint(storage, 'run'))).toEqual(uncut);
    storage.removeItem('run');
    expect([...storage.items]).toEqual(before);
  });

  test('goes on from a journal in pieces, even after there was no room, and makes one item of it', () => {
    const storage = inPieces(lines.slice(0, -5));
    storage.quota = [...storage.items.values()].join('').length;
    expect(() => run(storageCheckpoint(storage, 'run'))).toThrow(/no space/);
    storage.quota = Infinity;
    const counted = meter();
    expect(run(storageCheckpoint(storage, 'run'), counted)).toEqual(uncut);
    expect(counted.calls).toBeLessThanOrEqual(5 + 2);
    expect([...storage.items]).toEqual([['run', whole.text]]);
  });

  test('clears away the pieces of a journal that was removed', () => {
    const storage = inPieces(lines);
    storage.removeItem('run');
    run(storageCheckpoint(storage, 'run'));
    expect([...storage.items]).toEqual([['run', whole.text]]);
  });
});
