// Versions copies of the manifests as a release would: with the real changesets, and with trial ones.
import { deepStrictEqual, ok, rejects } from 'node:assert';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { entriesOf, manifestOf, packageNames, ROOT, sourceAliases } from '../entries.mjs';
import { extract, RELEASES } from './releases.mjs';
import { refuse, run } from './scratch.mjs';

const STAMP = 'packages/core/src/release.ts';

/** Fills `copy` with the manifests as they are after a release with these changesets, { file name: text }. */
async function versionCopy(copy, changesets) {
  const manifests = packageNames().map((name) => `packages/${name}/package.json`);
  for (const file of ['package.json', 'pnpm-workspace.yaml', '.changeset/config.json', STAMP, ...manifests])
    cpSync(join(ROOT, file), join(copy, file));
  for (const [file, text] of Object.entries(changesets)) writeFileSync(join(copy, '.changeset', file), text);
  await run(process.execPath, [join(ROOT, 'tooling/version.mjs')], copy);
  ok(
    readFileSync(join(copy, STAMP), 'utf8').includes(`'${manifestOf('core', copy).version}'`),
    `${STAMP} is stale.`,
  );
  const changed = (part) =>
    packageNames().filter((name) => part(manifestOf(name, copy).version) !== part(manifestOf(name).version));
  return { released: changed(String), majors: changed(Number.parseInt) };
}

const trial = (scratch, name, type) =>
  versionCopy(scratch.folder(`versions-${name}`), {
    'trial.md': `---\n'@optx/${name}': ${type}\n---\n\nA trial.\n`,
  });

const realChangesets = () =>
  Object.fromEntries(
    readdirSync(join(ROOT, '.changeset'))
      .filter((file) => file.endsWith('.md'))
      .map((file) => [file, readFileSync(join(ROOT, '.changeset', file), 'utf8')]),
  );

function admits(range, version) {
  const least = range.replace('workspace:^', '');
  const isSameMajor = Number.parseInt(least, 10) === Number.parseInt(version, 10);
  return isSameMajor && version.localeCompare(least, 'en', { numeric: true }) >= 0;
}

/** What today's package imports from `other`, and the release at `files` lacks. */
async function missingImports(name, other, files) {
  const isOther = ([specifier]) => specifier.split('/')[1] === other;
  const alias = Object.fromEntries(Object.entries(sourceAliases(files)).filter(isOther));
  // Without this, an entry point that the release lacks would pass as an external package.
  alias[`@optx/${other}`] ??= join(files, 'packages', other);
  const entryPoints = entriesOf(name).map(({ source }) => source);
  const options = { bundle: true, packages: 'external', format: 'esm', write: false, logLevel: 'silent' };
  return build({ ...options, entryPoints, alias, outdir: files }).then(
    () => [],
    ({ errors }) => errors.map(({ text }) => text),
  );
}

/** No range in the versioned `copy` may admit a past release that lacks what the package imports. */
async function faultsOfRanges(copy, files, release) {
  const faults = [];
  for (const name of packageNames()) {
    const { dependencies, peerDependencies } = manifestOf(name, copy);
    for (const [specifier, range] of Object.entries({ ...dependencies, ...peerDependencies })) {
      const [scope, other] = specifier.split('/');
      if (scope !== '@optx') continue;
      if (!/^workspace:\^\d+\.\d+\.\d+$/.test(range))
        faults.push(`${name} must name the least ${specifier} that it works with, as in "workspace:^1.0.0".`);
      else if (existsSync(join(files, 'packages', other)) && admits(range, manifestOf(other, files).version))
        for (const lack of (await missingImports(name, other, files)).slice(0, 1))
          faults.push(`${name} admits ${specifier} of release ${release.name}. Raise its range: ${lack}`);
    }
  }
  return faults;
}

/** The first release's core would ignore `autodiff`, so npm must refuse to install it beside that. */
async function checkAutodiffPeers(scratch, copy, first) {
  async function pack(root, name) {
    const { version, peerDependencies } = manifestOf(name, root);
    const folder = scratch.folder(`peers/${name}-${version}`);
    // Only the names, the versions and the peers matter, and without the rest npm needs no registry.
    const manifest = { name: `@optx/${name}`, version, peerDependencies };
    writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest).replaceAll('workspace:', ''));
    await run('tar', ['-czf', `${folder}.tgz`, '.'], folder);
    return `${folder}.tgz`;
  }
  const [autodiff, core] = [await pack(copy, 'autodiff'), await pack(copy, 'core')];
  await scratch.project('peers-today', [autodiff, core, await pack(first, 'lsq')]);
  const mixed = scratch.project('peers-mixed', [autodiff, await pack(first, 'core')]);
  await rejects(mixed, /ERESOLVE/, "npm must refuse autodiff beside the first release's core.");
}

async function checkNextRelease(scratch) {
  const copy = scratch.folder('versions-next');
  const { released } = await versionCopy(copy, realChangesets());
  const filesOf = (release) => scratch.folder(`versions-past/${release.name}`);
  for (const release of RELEASES) {
    await extract(release, filesOf(release));
    refuse(await faultsOfRanges(copy, filesOf(release), release));
  }
  await checkAutodiffPeers(scratch, copy, filesOf(RELEASES[0]));
  return `The changesets release ${released.length} packages, with core at ${manifestOf('core', copy).version}.`;
}

export async function checkVersions({ scratch }) {
  const { released } = await trial(scratch, 'vm', 'patch');
  deepStrictEqual(released, ['vm'], `A patch to vm releases: ${released.join(', ') || 'nothing'}.`);
  const core = await trial(scratch, 'core', 'major');
  const lesser = core.released.filter((name) => !core.majors.includes(name));
  deepStrictEqual(lesser, [], `A major release of core is a lesser one of: ${lesser.join(', ')}.`);
  return [
    await checkNextRelease(scratch),
    `A patch to vm releases it alone. A major release of core is a major one of ${core.majors.length} packages.`,
  ];
}
