// A journal in Web Storage. It is one item, so that it touches no other key, and removing it leaves nothing behind.
import type { Store } from './store.js';

/** `localStorage`, `sessionStorage`, or anything with these three of their methods. */
export interface WebStorage {
  /** The item, or null. */
  getItem(key: string): string | null | undefined;
  /** Sets an item. */
  setItem(key: string, value: string): void;
  /** Removes an item. */
  removeItem(key: string): void;
}

// Release 1.0.0 went on in `key:1`, `key:2` and so on, each time that an item had reached this length.
const PIECE = 16_384;
// Such a piece begins with any line but a journal's first. An item that does not is somebody else's.
const START_OF_PIECE = /^\{"(call|best|source|run|full)":/;

/** The store under this key. */
export function webStore(storage: WebStorage, key: string): Store {
  const keyOf = (index: number): string => `${key}:${index + 1}`;
  let text = '';
  let pieces: string[] = [];

  function readPieces(): string[] {
    const found: string[] = [];
    for (;;) {
      const piece = storage.getItem(keyOf(found.length)) ?? '';
      if (!START_OF_PIECE.test(piece)) return found;
      found.push(piece);
    }
  }

  function replace(all: string): void {
    // The pieces go first, to make room, and from the end, so that what remains is a first part of the old text.
    for (let i = pieces.length - 1; i >= 0; i--) storage.removeItem(keyOf(i));
    try {
      storage.setItem(key, all);
    } catch (error) {
      for (const [i, piece] of pieces.entries()) storage.setItem(keyOf(i), piece);
      throw error;
    }
    text = all;
    pieces = [];
  }

  return {
    read() {
      const first = storage.getItem(key) ?? '';
      pieces = readPieces();
      // Pieces that follow no full item were left by a journal that has been removed.
      text = first.length < PIECE ? first : first + pieces.join('');
      return text;
    },
    append: (added) => replace(text + added),
    replace,
  };
}
