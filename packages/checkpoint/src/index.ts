/**
 * Checkpoints: a journal of the calls that a solve has made, from which the same call goes on after a crash.
 * @module
 */
import type { Checkpoint } from '@optx/core';
import { checkedRecord, mustBe } from '@optx/core/toolkit';
import { checkpointAt } from './checkpoint.js';
import { fileStore } from './file.js';
import { type AsyncStore, failure, mirrored, requireMethods, type Store } from './store.js';
import { type WebStorage, webStore } from './web-storage.js';

export type { Checkpoint } from '@optx/core';
export type { AsyncStore, Store } from './store.js';
export type { WebStorage } from './web-storage.js';

/** The options of a checkpoint. */
export interface CheckpointOptions {
  /** Names the problem. It vouches for your functions, which are then not checked on a resume. Change it when they change. */
  id?: string;
  /** The size past which only the best point is kept. Default: 100 MB, or 1 MB in Web Storage. */
  maxBytes?: number;
}

const DEFAULT_BYTES = 1e8;
// Browsers give a site about 5 MB, and some count two bytes for each character.
const STORAGE_BYTES = 1e6;
// A journal is read as one string, and engines refuse a much longer one.
const MOST_BYTES = 5e8;
const STORE_METHODS = ['read', 'append', 'replace'];

function create(
  store: Store,
  name: string,
  options: CheckpointOptions | undefined,
  bytes: number,
): Checkpoint {
  const { id, maxBytes = bytes } = checkedRecord('options', options ?? {}, ['id', 'maxBytes']);
  if (id !== undefined && typeof id !== 'string') mustBe('invalid-argument', 'id', 'a string', id);
  if (!(typeof maxBytes === 'number' && maxBytes >= 0 && maxBytes <= MOST_BYTES))
    mustBe('invalid-argument', 'maxBytes', `a number from 0 to ${MOST_BYTES}`, maxBytes);
  return checkpointAt({ store, name, maxBytes }, id);
}

/** A checkpoint in a file, for Node. */
export function fileCheckpoint(path: string | URL, options?: CheckpointOptions): Checkpoint {
  if (!(path && (typeof path === 'string' || path.protocol === 'file:')))
    mustBe('invalid-argument', 'path', "a file's name or its file: URL", path);
  return create(fileStore(path), `"${path}"`, options, DEFAULT_BYTES);
}

/** A checkpoint in `localStorage` or `sessionStorage`, in the item `key`. */
export function storageCheckpoint(storage: WebStorage, key: string, options?: CheckpointOptions): Checkpoint {
  requireMethods('storage', storage, ['getItem', 'setItem', 'removeItem']);
  if (!(key && typeof key === 'string')) mustBe('invalid-argument', 'key', 'a name for the journal', key);
  return create(webStore(storage, key), `"${key}"`, options, STORAGE_BYTES);
}

/** A checkpoint in a store of your own. */
export function createCheckpoint(store: Store, options?: CheckpointOptions): Checkpoint {
  requireMethods('store', store, STORE_METHODS);
  return create(store, 'in your store', options, DEFAULT_BYTES);
}

/** A checkpoint in a store that returns promises, such as a database. It serves only the async calls. */
export async function loadCheckpoint(store: AsyncStore, options?: CheckpointOptions): Promise<Checkpoint> {
  requireMethods('store', store, STORE_METHODS);
  const text = await (async () => store.read())().catch((error) => {
    throw failure('in your store', 'read', error);
  });
  return createCheckpoint(mirrored(store, text ?? ''), options);
}
