// Checks the built packages as their users will meet them. docs/releasing.md says what each check holds.
import { parseArgs } from 'node:util';
import { checkApi } from './api.mjs';
import { checkBrowser } from './browser.mjs';
import { checkShaking } from './bundles.mjs';
import { checkImports } from './imports.mjs';
import { checkGitInstall, checkTarballInstalls } from './installs.mjs';
import { checkLayers } from './layers.mjs';
import { checkManifests } from './manifests.mjs';
import { checkPageInstalls } from './pages.mjs';
import { checkReleases } from './release.mjs';
import { Scratch } from './scratch.mjs';
import { checkSizes } from './sizes.mjs';
import { checkVersions } from './versions.mjs';

// Each takes { scratch, update }, throws if it fails, and may return lines to print.
const CHECKS = {
  layers: checkLayers,
  versions: checkVersions,
  imports: checkImports,
  api: checkApi,
  sizes: checkSizes,
  shaking: checkShaking,
  manifests: checkManifests,
  release: checkReleases,
  tarballs: checkTarballInstalls,
  pages: checkPageInstalls,
  browser: checkBrowser,
  git: checkGitInstall,
};

// A compiler can give thousands of errors for one cause.
const MOST_LINES = 100;

const { values, positionals } = parseArgs({
  options: { update: { type: 'boolean' }, skip: { type: 'string' } },
  allowPositionals: true,
});
const names = (positionals.length > 0 ? positionals : Object.keys(CHECKS)).filter(
  (name) => name !== values.skip,
);
if (!names.every((name) => Object.hasOwn(CHECKS, name))) {
  console.error(`Usage: pnpm packaging [${Object.keys(CHECKS).join(' | ')}]... [--skip CHECK] [--update]`);
  process.exit(2);
}

const scratch = new Scratch();

async function attempt(name) {
  const start = performance.now();
  const say = (verdict, lines) =>
    console.log(
      [`${verdict} ${name} (${((performance.now() - start) / 1000).toFixed(0)} s)`, ...lines].join('\n  '),
    );
  try {
    say('ok', (await CHECKS[name]({ scratch, update: values.update })) ?? []);
  } catch (error) {
    say('FAILED', error.message.split('\n').slice(0, MOST_LINES));
    process.exitCode = 1;
  }
}

// The install from git is the slowest and needs no build, so it runs beside the rest.
const beside = names.includes('git') && attempt('git');
for (const name of names) if (name !== 'git') await attempt(name);
await beside;
scratch.remove();
