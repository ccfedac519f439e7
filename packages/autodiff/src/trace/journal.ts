// Rewritten code writes to the user's own objects. The journal notes what was there, and puts it back.

/** Stands for the old value of a property that did not exist. */
const ABSENT = {};

type Fields = Record<PropertyKey, unknown>;

export class Journal {
  /** Triples of an object, a key and its old value; or of a function that undoes something, and two gaps. */
  private readonly log: unknown[] = [];
  private readonly saved = new Set<object>();

  /** A moment to which `undo` can go back. */
  get mark(): number {
    return this.log.length;
  }

  /** Call it before a data property is written. */
  noteWrite(object: object, key: PropertyKey): void {
    const existed = Object.hasOwn(object, key);
    if (!existed && Array.isArray(object)) this.log.push(object, 'length', object.length);
    this.log.push(object, key, existed ? (object as Fields)[key] : ABSENT);
  }

  /** The same for an element of a typed array, which is always there. */
  noteElement(array: Float64Array, i: number): void {
    this.log.push(array, i, array[i]);
  }

  noteUndo(undo: () => void): void {
    this.log.push(undo, undefined, undefined);
  }

  /** Call it before a change that may touch any part of an array, a Map, a Set or another object. */
  noteAll(object: object): void {
    if (this.saved.has(object)) return;
    this.saved.add(object);
    const restore = snapshot(object);
    this.noteUndo(() => {
      this.saved.delete(object);
      if (!Object.isFrozen(object) || object instanceof Map || object instanceof Set) restore();
    });
  }

  undo(mark = 0): void {
    const { log } = this;
    for (let at = log.length - 3; at >= mark; at -= 3) {
      const key = log[at + 1] as PropertyKey | undefined;
      if (key === undefined) (log[at] as () => void)();
      else if (log[at + 2] === ABSENT) Reflect.deleteProperty(log[at] as object, key);
      else if (ArrayBuffer.isView(log[at])) (log[at] as Fields)[key] = log[at + 2];
      else Reflect.set(log[at] as object, key, log[at + 2]);
    }
    log.length = mark;
  }
}

/** A function that gives an object its present contents again. */
function snapshot(object: object): () => void {
  if (Array.isArray(object)) {
    const elements = Array.prototype.slice.call(object);
    return () => {
      object.length = 0;
      object.length = elements.length;
      elements.forEach((element, i) => {
        object[i] = element;
      });
    };
  }
  if (object instanceof Map || object instanceof Set) {
    const entries = [...object.entries()];
    return () => {
      object.clear();
      for (const [key, value] of entries) object instanceof Map ? object.set(key, value) : object.add(key);
    };
  }
  const properties = Object.getOwnPropertyDescriptors(object) as Record<PropertyKey, PropertyDescriptor>;
  return () => {
    for (const key of Reflect.ownKeys(object))
      if (!Object.hasOwn(properties, key)) Reflect.deleteProperty(object, key);
    for (const key of Reflect.ownKeys(properties)) Reflect.defineProperty(object, key, properties[key]);
  };
}
