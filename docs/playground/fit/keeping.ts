// Keeps the work across reloads, and carries it in a link. Neither sends it anywhere: a link holds it after the #.
import { MOST_MEGABYTES, readSettings, type Work } from './settings.js';

const STORE = 'work';
const KEY = 'latest';
const TAB_KEY = 'optx-fit';
const PREFIX = '#fit=';
// Browsers take longer ones, but mail and chat programs cut them.
const LONGEST_LINK = 60_000;

const settled = <T>(request: IDBRequest<T>): Promise<T> =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

let database: Promise<IDBDatabase> | undefined;

async function store(mode: IDBTransactionMode): Promise<IDBObjectStore> {
  if (!database) {
    const opening = indexedDB.open('optx-fit');
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
    database = settled(opening);
  }
  return (await database).transaction(STORE, mode).objectStore(STORE);
}

function readWork(given: unknown): Work | undefined {
  const { text, settings, isLinked } = Object(given);
  return typeof text === 'string'
    ? { text, settings: readSettings(settings), isLinked: !!isLinked }
    : undefined;
}

/** Each tab has a copy of its own, so that a reload does not fetch another tab's work. Large tables do not fit there. */
function saveInTab(work: Work): boolean {
  try {
    sessionStorage.removeItem(TAB_KEY);
    sessionStorage.setItem(TAB_KEY, JSON.stringify(work));
    return true;
  } catch {
    return false;
  }
}

/** Saves the work, and says whether a reload will find it. That from a link stays in its tab. */
export async function save(work: Work): Promise<boolean> {
  const isInTab = saveInTab(work);
  if (work.isLinked) return isInTab;
  return store('readwrite')
    .then((opened) => settled(opened.put(work, KEY)))
    .then(
      () => true,
      () => isInTab,
    );
}

/** The user's own work as any tab last saved it, if there is any and it can be read. */
export const restoreOwn = (): Promise<Work | undefined> =>
  store('readonly')
    .then((opened) => settled(opened.get(KEY)))
    .then(readWork, () => undefined);

/** The work of this tab, or else the user's own. */
export async function restore(): Promise<Work | undefined> {
  try {
    return readWork(JSON.parse(sessionStorage.getItem(TAB_KEY) ?? 'null')) ?? restoreOwn();
  } catch {
    return restoreOwn();
  }
}

/** The address of this page with the work in it. It throws if that would be too long. */
export async function linkTo(work: Work): Promise<string> {
  const packed = new Blob([JSON.stringify(work)]).stream().pipeThrough(new CompressionStream('deflate'));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  if (bytes.length > (LONGEST_LINK * 3) / 4)
    throw new Error('These data are too many for a link. Save the TypeScript instead.');
  const code = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  return (
    location.href.replace(/#.*/, '') +
    PREFIX +
    code.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')
  );
}

/** Whether the address holds work. */
export const isLinked = (): boolean => location.hash.startsWith(PREFIX);

/** The work in the address, which it takes out of there, so that a reload keeps later edits. It throws for a damaged link. */
export async function takeLinked(): Promise<Work> {
  const code = location.hash.slice(PREFIX.length, LONGEST_LINK + 100);
  history.replaceState(history.state, '', location.pathname + location.search);
  try {
    const bytes = Uint8Array.from(atob(code.replaceAll('-', '+').replaceAll('_', '/')), (letter) =>
      letter.charCodeAt(0),
    );
    const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'));
    const work = readWork(await new Response(unpacked).json());
    if (work && work.text.length <= MOST_MEGABYTES * 1e6) return { ...work, isLinked: true };
  } catch {
    // Whatever failed, the remedy is the same.
  }
  throw new Error('This link is incomplete. Copy all of it, or make it again.');
}
