// publint and arethetypeswrong on every tarball, and a look for the licence in it.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { packageNames } from '../entries.mjs';
import { refuse, run } from './scratch.mjs';

// The library behind attw's command, which would load TypeScript anew for each package.
function loadAttw() {
  const command = createRequire(import.meta.url).resolve('@arethetypeswrong/cli/package.json');
  return import(pathToFileURL(createRequire(command).resolve('@arethetypeswrong/core')));
}

async function faultsOf(tarball, { checkPackage, createPackageFromTarballData }) {
  const bytes = new Uint8Array(readFileSync(tarball));
  const { messages, pkg } = await publint({
    pack: { tarball: bytes.buffer },
    strict: true,
    level: 'warning',
  });
  const { types, problems = [] } = await checkPackage(createPackageFromTarballData(bytes));
  const files = (await run('tar', ['-tzf', tarball])).split('\n');
  return [
    ...messages.map((message) => `publint: ${formatMessage(message, pkg)}`),
    ...problems.map((problem) => `attw: ${JSON.stringify(problem)}`),
    ...(types ? [] : ['attw: it has no types']),
    ...(files.includes('package/LICENSE') ? [] : ['it has no LICENSE']),
  ];
}

export async function checkManifests({ scratch }) {
  const attw = await loadAttw();
  const faults = [];
  for (const name of packageNames()) {
    const [tarball] = await scratch.tarballs([name]);
    faults.push(...(await faultsOf(tarball, attw)).map((fault) => `${name}: ${fault}`));
  }
  refuse(faults);
}
