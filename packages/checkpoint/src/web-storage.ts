// A journal in Web Storage. An item can only be written whole, so the text is kept in pieces: `key`, `key:1`, ….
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

const PIECE = 16_384;

/** The store under this key. Removing the key's own item empties it. */
export function webStore(storage: WebStorage, key: string): Store {
  const keyOf = (place: number): string => (place ? `${key}:${place}` : key);
  function piecesFrom(first: number): string[] {
    const pieces: string[] = [];
    for (
      let piece = storage.getItem(keyOf(first));
      piece;
      piece = storage.getItem(keyOf(first + pieces.length))
    )
      pieces.push(piece);
    return pieces;
  }
  let last = { place: 0, text: '' };
  function put(place: number, text: string): void {
    storage.setItem(keyOf(place), text);
    last = { place, text };
  }
  function replace(text: string): void {
    // From the end, so that what remains at any moment is a first part of the old text.
    for (let place = piecesFrom(1).length; place > 0; place--) storage.removeItem(keyOf(place));
    put(0, text);
  }

  return {
    read() {
      const pieces = piecesFrom(0);
      last = { place: pieces.length - 1, text: pieces.at(-1) ?? '' };
      return pieces.join('');
    },
    append(text) {
      if (!last.text) replace(text);
      else if (last.text.length < PIECE) put(last.place, last.text + text);
      else put(last.place + 1, text);
    },
    replace,
  };
}
