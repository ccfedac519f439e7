// Lets changesets version a copy of the manifests, to show that a patch to one solver releases nothing else.
import { deepStrictEqual } from 'node:assert';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifestOf, packageNames, ROOT } from '../entries.mjs';
import { run, tool } from './scratch.mjs';

const manifestPath = (name) => `packages/${name}/package.json`;

export async function checkVersions({ scratch }) {
  const copy = scratch.folder('versions');
  for (const file of [
    'package.json',
    'pnpm-workspace.yaml',
    '.changeset/config.json',
    ...packageNames().map(manifestPath),
  ])
    cpSync(join(ROOT, file), join(copy, file));
  writeFileSync(join(copy, '.changeset/trial.md'), "---\n'@optx/vm': patch\n---\n\nA patch to one solver.\n");
  await run(tool('changeset'), ['version'], copy);
  const versionOf = (name) => JSON.parse(readFileSync(join(copy, manifestPath(name)), 'utf8')).version;
  const released = packageNames().filter((name) => versionOf(name) !== manifestOf(name).version);
  deepStrictEqual(released, ['vm'], `A patch to vm releases: ${released.join(', ') || 'nothing'}.`);
  return [`A patch to @optx/vm releases ${versionOf('vm')} of it, and no other package.`];
}
