// A journal in a file. Node's modules are asked for at run time, so that a browser's bundler meets no import of them.
import { OptxError } from '@optx/core';
import type { Store } from './store.js';

/** The part of `node:fs` that is used here. */
interface FileSystem {
  readFileSync(path: string, encoding: 'utf8'): string;
  mkdirSync(path: string, options: { recursive: true }): void;
  openSync(path: string, flags: string): number;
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

function nodeModule<Name extends keyof NodeModules>(name: Name): NodeModules[Name] {
  const { process } = globalThis as { process?: { getBuiltinModule?(name: string): NodeModules[Name] } };
  const found = process?.getBuiltinModule?.(name);
  if (found) return found;
  throw new OptxError(
    'unsupported',
    'fileCheckpoint needs Node 20.16 or later. In a browser, use storageCheckpoint.',
  );
}

/** The store in this file. Its folder is made if need be. */
export function fileStore(location: string | URL): Store {
  const [fs, paths] = [nodeModule('node:fs'), nodeModule('node:path')];
  const path =
    typeof location === 'string' ? paths.resolve(location) : nodeModule('node:url').fileURLToPath(location);
  let lastFlush = -Infinity;

  function write(target: string, flags: 'a' | 'w', text: string): void {
    const file = fs.openSync(target, flags);
    try {
      fs.writeFileSync(file, text);
      if (flags === 'a' && performance.now() - lastFlush < MILLISECONDS_BETWEEN_FLUSHES) return;
      fs.fsyncSync(file);
      lastFlush = performance.now();
    } finally {
      fs.closeSync(file);
    }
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
    append: (text) => write(path, 'a', text),
    replace(text) {
      const draft = `${path}.draft`;
      try {
        write(draft, 'w', text);
        fs.renameSync(draft, path);
      } finally {
        fs.rmSync(draft, { force: true });
      }
    },
  };
}
