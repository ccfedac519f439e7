// A temporary folder outside the checkout, with the packed tarballs and projects that install them.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { manifestOf, packageNames, ROOT } from '../entries.mjs';

const TIMEOUT_MILLISECONDS = 600_000;

/** The path of one of the workspace's tools. */
export const tool = (name) => join(ROOT, 'node_modules/.bin', name);

/** Runs a program, and gives its output. A failure throws with that output. */
export async function run(program, args, cwd, env = process.env) {
  try {
    return (await promisify(execFile)(program, args, { cwd, env, timeout: TIMEOUT_MILLISECONDS })).stdout;
  } catch (error) {
    throw new Error(`${error.message}${error.stdout ?? ''}`);
  }
}

/** Throws if there are faults, with one on each line. */
export function refuse(faults) {
  if (faults.length > 0) throw new Error(faults.join('\n'));
}

/** The environment, less what would let an outside project reach the workspace's tools and modules. */
export function outsideEnvironment() {
  const inherited =
    /^(NODE_PATH|npm_(package|lifecycle)_.*|npm_execpath|npm_config_(user_agent|local_prefix))$/;
  const kept = Object.entries(process.env).filter(([name]) => !inherited.test(name));
  const folders = process.env.PATH.split(delimiter).filter(
    (folder) => !folder.startsWith(join(ROOT, 'node_modules')),
  );
  return { ...Object.fromEntries(kept), PATH: folders.join(delimiter) };
}

/** Has npm install these in a project outside the workspace. */
export const install = (project, specifiers) =>
  run(
    'npm',
    ['install', '--no-audit', '--no-fund', '--prefer-offline', ...specifiers],
    project,
    outsideEnvironment(),
  );

export class Scratch {
  root = mkdtempSync(join(tmpdir(), 'optx-packaging-'));
  #packed;

  /** A new folder. */
  folder(name) {
    const path = join(this.root, name);
    mkdirSync(path, { recursive: true });
    return path;
  }

  /** The tarballs of these packages. pnpm packs them, as npm would leave `workspace:` in the manifests. */
  async tarballs(names = packageNames()) {
    const folder = this.folder('tarballs');
    this.#packed ??= run(
      'pnpm',
      ['-r', '--filter', './packages/*', 'pack', '--pack-destination', folder],
      ROOT,
    );
    await this.#packed;
    return names.map((name) => join(folder, `optx-${name}-${manifestOf(name).version}.tgz`));
  }

  /** A new project in which npm has installed these. */
  async project(name, specifiers) {
    const folder = this.folder(name);
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ name, private: true }));
    await install(folder, specifiers);
    return folder;
  }

  remove() {
    rmSync(this.root, { recursive: true, force: true });
  }
}
