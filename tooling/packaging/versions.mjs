// Versions a copy of the manifests as a release would, to show how far a patch and a major release reach.
import { deepStrictEqual, ok } from 'node:assert';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifestOf, packageNames, ROOT } from '../entries.mjs';
import { run } from './scratch.mjs';

const STAMP = 'packages/core/src/release.ts';

/** The packages whose version changes, and those whose major one does, after a changeset for one package. */
async function trial(scratch, name, type) {
  const copy = scratch.folder(`versions-${name}`);
  const manifests = packageNames().map((name) => `packages/${name}/package.json`);
  for (const file of ['package.json', 'pnpm-workspace.yaml', '.changeset/config.json', STAMP, ...manifests])
    cpSync(join(ROOT, file), join(copy, file));
  writeFileSync(join(copy, '.changeset/trial.md'), `---\n'@optx/${name}': ${type}\n---\n\nA trial.\n`);
  await run(process.execPath, [join(ROOT, 'tooling/version.mjs')], copy);
  ok(
    readFileSync(join(copy, STAMP), 'utf8').includes(`'${manifestOf('core', copy).version}'`),
    `${STAMP} is stale.`,
  );
  const changed = (part) =>
    packageNames().filter((name) => part(manifestOf(name, copy).version) !== part(manifestOf(name).version));
  return { released: changed(String), majors: changed(Number.parseInt) };
}

export async function checkVersions({ scratch }) {
  const { released } = await trial(scratch, 'vm', 'patch');
  deepStrictEqual(released, ['vm'], `A patch to vm releases: ${released.join(', ') || 'nothing'}.`);
  const core = await trial(scratch, 'core', 'major');
  const lesser = core.released.filter((name) => !core.majors.includes(name));
  deepStrictEqual(lesser, [], `A major release of core is a lesser one of: ${lesser.join(', ')}.`);
  return [
    `A patch to vm releases it alone. A major release of core is a major one of ${core.majors.length} packages.`,
  ];
}
