// Bundles page/ with Vite from tarballs, and runs it in Chromium, freely and under a strict policy.
import { deepStrictEqual, ok } from 'node:assert';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openFolder } from '../browser/index.mjs';
import { run, tool } from './scratch.mjs';

// With neither 'unsafe-eval' nor 'wasm-unsafe-eval', this forbids eval and WebAssembly.
const POLICY = `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'self'">`;

export async function checkBrowser({ scratch }) {
  const project = await scratch.project('page', await scratch.tarballs(['core', 'lbfgs']));
  cpSync(new URL('page', import.meta.url), project, { recursive: true });
  await run(tool('vite'), ['build'], project);
  const site = join(project, 'dist');
  writeFileSync(
    join(site, 'strict.html'),
    readFileSync(join(site, 'index.html'), 'utf8').replace('<head>', `<head>${POLICY}`),
  );

  const { page, url, errors, close } = await openFolder(site);
  try {
    const resultOf = async (file) => {
      await page.goto(url + file);
      deepStrictEqual(errors, []);
      return JSON.parse(await page.textContent('output'));
    };
    const free = await resultOf('index.html');
    ok(free.converged && free.simd && free.value < 1e-8, `The page gave ${JSON.stringify(free)}`);
    // The JavaScript kernels give the same bits.
    deepStrictEqual(await resultOf('strict.html'), { ...free, simd: false });
  } finally {
    await close();
  }
}
