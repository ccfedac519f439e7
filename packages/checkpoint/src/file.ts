// A journal in a file. Node's modules are asked for at run time, so that a browser's bundler meets no import of them.
import { OptxError } from '@optx/core';
import type { Store } from './store.js';

/** The part of `node:fs` that is used here. */
interface FileSystem {
  readFileSync(path: string, encoding: 'utf8'): string;
  mkdirSync(path: string, options: { recursive: true }): void;
  openSync(path: string, flags: string, mode?: number): number;
  realpathSync(path: string): string;
  statSync(path: string): { mode: number; uid: number; gid: number };
  fchmodSync(file: number, mode: number): void;
  fchownSync(file: number, uid: number, gid: number): void;
  writeFileSync(file: number, text: string): void;
  fsyncSync(file: number): void;
  closeSync(file: number): void;
  renameSync(from: string, to: string): void;
  rmSync(path: string, options: { force: true }): void;
}

interface NodeModules {
  'node:fs': FileSystem;
  'node:path': { resolve(path: string): string; dirname(path: string): string };
  'node:url': { fileURLToPath(url: URL): string };
}

// What is written outlives the process at once, but a power cut only once it has been flushed to the disk. That takes
// milliseconds, so it is done only after a pause so long, which any costly call makes.
const MILLISECONDS_BETWEEN_FLUSHES = 1000;
const NOT_ALLOWED = ['EPERM', 'EACCES', 'EINVAL', 'EISDIR', 'ENOTSUP', 'ENOSYS', 'EBADF'];
const OWNER_ONLY = 0o600;

function nodeModule<Name extends keyof NodeModules>(name: Name): NodeModules[Name] {
  const { process } = globalThis as { process?: { getBuiltinModule?(name: string): NodeModules[Name] } };
  const found = process?.getBuiltinModule?.(name);
  if (found) return found;
  throw new OptxError(
    'unsupported',
    'fileCheckpoint needs Node 20.16 or later. In a browser, use storageCheckpoint.',
  );
}

/** Does what not every system allows, and what the journal can do without. */
function ifAllowed(action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!NOT_ALLOWED.includes((error as { code: string }).code)) throw error;
  }
}

/** The store in this file. Its folder is made if need be. */
export function fileStore(location: string | URL): Store {
  const [fs, paths] = [nodeModule('node:fs'), nodeModule('node:path')];
  const path =
    typeof location === 'string' ? paths.resolve(location) : nodeModule('node:url').fileURLToPath(location);
  let lastFlush = -Infinity;

  function withFile(name: string, flags: string, use: (file: number) => void, mode?: number): void {
    const file = fs.openSync(name, flags, mode);
    try {
      use(file);
    } finally {
      fs.closeSync(file);
    }
  }

  // A file's name is in its folder, so a new name outlives a power cut only once the folder has been flushed.
  const flushFolderOf = (target: string): void =>
    ifAllowed(() => withFile(paths.dirname(target), 'r', (folder) => fs.fsyncSync(folder)));

  function append(text: string): void {
    withFile(path, 'a', (file) => {
      fs.writeFileSync(file, text);
      if (performance.now() - lastFlush < MILLISECONDS_BETWEEN_FLUSHES) return;
      fs.fsyncSync(file);
      if (lastFlush === -Infinity) flushFolderOf(fs.realpathSync(path));
      lastFlush = performance.now();
    });
  }

  /** Puts a whole new file, with the same owner and mode, in the place of the one that `path` leads to. */
  function replace(text: string): void {
    // This makes the file, if a link leads to none yet.
    withFile(path, 'a', () => {});
    const target = fs.realpathSync(path);
    const { mode, uid, gid } = fs.statSync(target);
    const draft = `${target}.draft`;
    const writeDraft = (file: number): void => {
      ifAllowed(() => fs.fchownSync(file, uid, gid));
      ifAllowed(() => fs.fchmodSync(file, mode));
      fs.writeFileSync(file, text);
      fs.fsyncSync(file);
    };
    try {
      withFile(draft, 'w', writeDraft, OWNER_ONLY);
      fs.renameSync(draft, target);
    } finally {
      fs.rmSync(draft, { force: true });
    }
    flushFolderOf(target);
  }

  return {
    read() {
      try {
        return fs.readFileSync(path, 'utf8');
      } catch (error) {
        if ((error as { code?: string }).code !== 'ENOENT') throw error;
        fs.mkdirSync(paths.dirname(path), { recursive: true });
        return undefined;
      }
    },
    append,
    replace,
  };
}
