import { join } from 'node:path';
import { ROOT } from '../entries.mjs';
import { run } from './scratch.mjs';

/** The past releases. Both call themselves 1.0.0. A release's programs, if it has any, are in releases/<name>. */
export const RELEASES = [
  { name: '1.0.0', commit: 'd54069d' },
  { name: 'c1df7b0', commit: 'c1df7b0' },
];

/** Writes a release's files into a folder. */
export async function extract({ name, commit }, folder) {
  await run('git', ['cat-file', '-e', `${commit}^{commit}`], ROOT).catch(() => {
    throw new Error(
      `This clone lacks ${commit}, the commit of release ${name}. Run "git fetch --unshallow".`,
    );
  });
  const archive = join(folder, 'files.tar');
  await run('git', ['archive', '--output', archive, commit], ROOT);
  await run('tar', ['-xf', archive], folder);
}
