// `changeset version`, except that a major release is also a major one of all that depend on it. changesets
// would release them as patches, and a caret update would then install a second core beside the first.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import readChangesets from '@changesets/read';
import { manifestOf, packageNames, ROOT } from './entries.mjs';

const root = process.cwd();
const manifests = packageNames(root).map((name) => manifestOf(name, root));
const releases = (await readChangesets(root)).flatMap(({ releases }) => releases);
const majors = new Set(releases.filter(({ type }) => type === 'major').map(({ name }) => name));

// A set's loop also visits what is added during it, so this reaches the dependents of dependents.
for (const major of majors)
  for (const { name, dependencies, peerDependencies } of manifests)
    if (major in { ...dependencies, ...peerDependencies }) majors.add(name);

/** Raises a released package's ranges on the peers that are released with it, as changesets does for dependencies. */
function raisePeers(folder) {
  const manifest = manifestOf(folder, root);
  const isReleased = ({ name, version }) => version !== manifests.find((old) => old.name === name).version;
  if (!manifest.peerDependencies || !isReleased(manifest)) return;
  for (const peer of packageNames(root).map((name) => manifestOf(name, root)))
    if (peer.name in manifest.peerDependencies && isReleased(peer))
      manifest.peerDependencies[peer.name] = `workspace:^${peer.version}`;
  writeFileSync(join(root, 'packages', folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
}

const added = join(root, '.changeset/major-dependents.md');
const lines = [...majors].map((name) => `'${name}': major\n`);
if (majors.size > 0)
  writeFileSync(added, `---\n${lines.join('')}---\n\nFollow a dependency's major release.\n`);
try {
  execFileSync(join(ROOT, 'node_modules/.bin/changeset'), ['version'], { stdio: 'inherit' });
  packageNames(root).forEach(raisePeers);
  const file = join(root, 'packages/core/src/release.ts');
  writeFileSync(
    file,
    readFileSync(file, 'utf8').replace(/'[^']*';/, `'${manifestOf('core', root).version}';`),
  );
} finally {
  rmSync(added, { force: true });
}
