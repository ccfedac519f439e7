// The places where the source and the closures look different: bundles, workers and browsers.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build as esbuild } from 'esbuild';
import { build as vite } from 'vite';
import { afterAll, describe, expect, test } from 'vitest';
import { findChromium, openFolder } from '../../../tooling/browser/index.mjs';
import { sourceAliases } from '../../../tooling/entries.mjs';
import { idioms } from './idioms.js';
import { differences, expectClose } from './reference.js';

const folder = mkdtempSync(join(tmpdir(), 'optx-autodiff-'));
afterAll(() => rmSync(folder, { recursive: true }));
const alias = sourceAliases();
const write = (name, text) => {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
};

// tsx runs esbuild with keepNames, and with all white space removed.
test.each([
  ['as tsx loads it', { keepNames: true, minifyWhitespace: true, format: 'cjs' }, 'cjs'],
  ['minified', { minify: true, format: 'esm' }, 'mjs'],
])('every idiom works in a worker, %s', async (_, options, extension) => {
  const x = [0.31, 0.72, 1.13];
  const entry = write(
    'worker.ts',
    `import { isMainThread, parentPort, Worker } from 'node:worker_threads';
    import { gradient } from '@optx/autodiff';
    import { idioms } from ${JSON.stringify(join(import.meta.dirname, 'idioms.ts'))};
    if (isMainThread) new Worker(process.argv[1]).on('message', (all) => console.log(JSON.stringify(all)));
    else parentPort.postMessage(Object.values(idioms).map((fn) => gradient(fn)([${x}])));`,
  );
  const outfile = join(folder, `worker.${extension}`);
  await esbuild({
    entryPoints: [entry],
    outfile,
    alias,
    bundle: true,
    platform: 'node',
    logLevel: 'error',
    ...options,
  });
  const found = JSON.parse(execFileSync(process.execPath, [outfile], { encoding: 'utf8' }));
  expectClose(
    found,
    Object.values(idioms).map((fn) => differences(fn, x)),
  );
});

describe.skipIf(!findChromium())('in Chromium', () => {
  const page = `import { autodiff } from '@optx/autodiff';
    import { nvm } from '@optx/vm';
    const data = [1, 2, 6], power = 2;
    const miss = (x, centre) => (x - centre) ** power;
    class Loss { of([centre]) { return data.reduce((sum, x) => sum + miss(x, centre), 0); } }
    const fn = (p) => new Loss().of(p);
    globalThis.results = [{ scope: () => [data, power, miss, Loss] }, {}].map((options) => nvm([0], autodiff(fn, options)));`;

  test('scope survives minifying, and without it or `new Function` the solve goes on', async () => {
    const entry = write('page.js', page);
    await esbuild({
      entryPoints: [entry],
      outfile: join(folder, 'esbuild.js'),
      alias,
      bundle: true,
      minify: true,
    });
    await vite({
      configFile: false,
      root: folder,
      logLevel: 'error',
      resolve: {
        alias: Object.entries(alias).map(([name, replacement]) => ({
          find: new RegExp(`^${name}$`),
          replacement,
        })),
      },
      build: {
        outDir: join(folder, 'vite'),
        rollupOptions: { input: entry, output: { entryFileNames: 'page.js' } },
      },
    });
    const script = (source) => `<script type="module" src="${source}"></script>`;
    write('index.html', script('esbuild.js'));
    write('vite.html', script('vite/page.js'));
    write(
      'strict.html',
      `<meta http-equiv="Content-Security-Policy" content="script-src 'self'">${script('esbuild.js')}`,
    );
    const { page: tab, url, errors, close } = await openFolder(folder);
    try {
      for (const name of ['index', 'vite', 'strict']) {
        await tab.goto(`${url}${name}.html`);
        const [listed, unlisted] = await tab.evaluate('globalThis.results');
        for (const { par } of [listed, unlisted]) expect(par[0]).toBeCloseTo(3, 6);
        expect(unlisted.warnings[0].message).toContain(name === 'strict' ? 'unsafe-eval' : 'scope: () =>');
        expect([listed.counts.gr > 0, listed.warnings.length]).toEqual(
          name === 'strict' ? [false, 1] : [true, 0],
        );
      }
      expect(errors).toEqual([]);
    } finally {
      await close();
    }
  });
});
