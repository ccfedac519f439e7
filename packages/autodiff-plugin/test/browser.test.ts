// An application in TypeScript, with libraries and a worker, in Chromium under a strict policy.
import { join } from 'node:path';
import { build as esbuild } from 'esbuild';
import { build, createServer } from 'vite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { findChromium, openFolder } from '../../../tooling/browser/index.mjs';
import { autodiffPlugin } from '../src/index.js';
import { createProject } from './project.js';

const include = ['gl-matrix', 'three'];
// A worker takes its policy from its own headers, and not from the page's.
const headers = { 'Content-Security-Policy': "script-src 'self' 'wasm-unsafe-eval'" };
const pageWith = (script) => `<!doctype html><link rel="icon" href="data:,">
  <script type="module" src="${script}"></script>`;

const FILES = {
  'index.html': pageWith('./main.ts'),
  'main.ts': `
    import { results } from './model';
    const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
    Object.assign(globalThis, {
      inPage: results(),
      inWorker: new Promise((resolve, reject) => Object.assign(worker, { onmessage: ({ data }) => resolve(data), onerror: reject })),
    });`,
  'worker.js': "import { results } from './model'; postMessage(results());",
  'model.ts': `
    import { autodiff, gradient } from '@optx/autodiff';
    import { nvm } from '@optx/vm';
    import { vec3 } from 'gl-matrix';
    import { Vector3 } from 'three';

    const lossFor = (data: number[]) => ([centre]: number[]) => data.reduce((sum, x) => sum + (x - centre) ** 2, 0);
    class Spring {
      #stiffness: number;
      constructor(stiffness: number, readonly rest = 1) { this.#stiffness = stiffness; }
      #stretch(x: number) { return x - this.rest; }
      energy(x: number) { return (this.#stiffness * this.#stretch(x) ** 2) / 2; }
    }
    const spring = new Spring(4);
    const [up, arm] = [new Vector3(0, 0, 1), new Vector3()];
    const crossed = vec3.create();

    export function results() {
      const { par, counts, warnings } = nvm([0], autodiff(lossFor([1, 2, 6])));
      return {
        solve: { par, warnings, usesGradient: counts.gr > 0 },
        evalFails: (() => { try { return !new Function(); } catch { return true; } })(),
        closure: gradient(lossFor([1, 2, 6]))([1]),
        privates: gradient(([x, k]: number[]) => spring.energy(x) + new Spring(k).energy(3))([4, 5]),
        glMatrix: gradient((p: number[]) => vec3.dot(vec3.cross(crossed, p, [0, 0, 1]), [2, 3, 0]))([1, 2, 3]),
        three: gradient((p: number[]) => arm.fromArray(p).cross(up).distanceToSquared(new Vector3(p[2], 0, 0)))([1, 2, 5]),
      };
    }`,
};

// p × (0, 0, 1) is (y, −x, 0). So the last two functions are 2y − 3x, and (y − z)² + x².
const EXPECTED = {
  solve: { par: [expect.closeTo(3, 8)], warnings: [], usesGradient: true },
  evalFails: true,
  closure: [-12],
  privates: [12, 2],
  glMatrix: [-3, 2, 0],
  three: [2, -6, 6],
};

describe.skipIf(!findChromium())('in the page and in a worker, gradients are exact', () => {
  let project: Awaited<ReturnType<typeof createProject>>;
  let browser: Awaited<ReturnType<typeof openFolder>>;
  beforeAll(async () => {
    project = await createProject();
    project.write({ ...FILES, 'site/index.html': '', 'site/esbuild/index.html': pageWith('./main.js') });
    browser = await openFolder(join(project.root, 'site'), { headers });
  }, 120_000);
  afterAll(async () => {
    await browser.close();
    project.remove();
  });

  async function expectExactAt(url) {
    await browser.page.goto(url);
    expect(browser.errors).toEqual([]);
    const found = await browser.page.evaluate('Promise.all([inPage, inWorker])');
    expect(found).toEqual([EXPECTED, EXPECTED]);
  }
  const forVite = () => ({
    configFile: false,
    root: project.root,
    logLevel: 'error',
    plugins: [autodiffPlugin.vite({ include })],
  });

  test('from a minified build of Vite', async () => {
    await build({ ...forVite(), base: './', build: { outDir: 'site/vite' } });
    await expectExactAt(`${browser.url}vite/`);
  });

  test("from Vite's development server", async () => {
    const server = await createServer({
      ...forVite(),
      server: { host: '127.0.0.1', port: 0, headers, ws: false, watch: null },
    });
    try {
      await expectExactAt((await server.listen()).resolvedUrls.local[0]);
    } finally {
      await server.close();
    }
  });

  test('from a minified bundle of esbuild, for an engine with no private fields', async () => {
    await esbuild({
      absWorkingDir: project.root,
      entryPoints: ['main.ts', 'worker.js'],
      outdir: 'site/esbuild',
      plugins: [autodiffPlugin.esbuild({ include })],
      bundle: true,
      minify: true,
      format: 'esm',
      target: 'es2020',
    });
    await expectExactAt(`${browser.url}esbuild/`);
  });
});
