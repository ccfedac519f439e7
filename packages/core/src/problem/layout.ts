// The shape of `par`, and the way between it and a flat vector.
import { type ErrorCode, isList, isRecord, mustBe, unknownName } from '../errors.js';
import { SHORT, zeros } from '../math/vectors.js';

/** A run of the flat vector: a number, a list of numbers, or a record or an array of further fields. */
interface Field {
  key: string;
  /** Its path from the top, such as `layer.weights[0]`. */
  name: string;
  offset: number;
  length: number;
  kind: 'number' | 'array' | 'typed' | 'record';
  /** The fields of a record, or the rows of a matrix. */
  parts?: Field[];
}

/** The shape of a `par`. */
export interface Layout {
  /** The length of the flat vector. */
  size: number;
  /** Whether `par` is a record. Otherwise it has one field, named `par`. */
  record: boolean;
  /** Where each field lies in the flat vector. */
  fields: Field[];
}

// Only a record that holds itself goes deeper.
const DEEPEST = 64;

const isNested = (value: unknown): boolean => isList(value) || isRecord(value);

function fieldOf(value: unknown, key: string, name: string, offset: number, depth: number): Field {
  const list = isList(value);
  const kind = Array.isArray(value) ? 'array' : list ? 'typed' : 'number';
  const field: Field = { key, name, offset, length: list ? value.length : 1, kind, parts: undefined };
  if (list ? !isNested(value[0]) : !isRecord(value)) return field;
  const keys = Object.keys(list ? Array.from(value) : (value as object));
  // A Date or a Map has no keys. As a number, it is refused when it is read.
  if (!keys.length) return field;
  if (depth > DEEPEST || keys.includes('__proto__'))
    mustBe('invalid-par', 'par', 'free of cycles and of fields named __proto__', value);
  if (!list) field.kind = 'record';
  field.length = 0;
  field.parts = keys.map((key) => {
    const path = list ? `${name}[${key}]` : depth ? `${name}.${key}` : key;
    const part = fieldOf(
      (value as Record<string, unknown>)[key],
      key,
      path,
      offset + field.length,
      depth + 1,
    );
    field.length += part.length;
    return part;
  });
  return field;
}

/** The shape of `par`. */
export function layoutOf(par: unknown): Layout {
  const top = fieldOf(par, 'par', 'par', 0, 0);
  if (!top.length || top.kind === 'number')
    mustBe('invalid-par', 'par', 'a non-empty array, or a record of numbers and arrays', par);
  const record = top.kind === 'record';
  return { size: top.length, record, fields: record ? (top.parts as Field[]) : [top] };
}

/** The field of this name, at any depth. */
export function fieldNamed(fields: Field[], name: unknown): Field | undefined {
  for (const field of fields) {
    const found = field.name === name ? field : field.parts && fieldNamed(field.parts, name);
    if (found) return found;
  }
  return undefined;
}

/** The name of the parameter at a flat index. */
export function nameAt({ fields }: Pick<Layout, 'fields'>, index: number): string {
  const { name, offset, kind, parts } = fields.find((field) => index < field.offset + field.length) as Field;
  return parts ? nameAt({ fields: parts }, index) : kind === 'number' ? name : `${name}[${index - offset}]`;
}

function addNames(fields: Field[], names: string[]): string[] {
  for (const { name, length, kind, parts } of fields) {
    if (parts) addNames(parts, names);
    else for (let i = 0; i < length; i++) names.push(kind === 'number' ? name : `${name}[${i}]`);
  }
  return names;
}

/** The names of all parameters, in flat order. */
export const namesOf = ({ fields }: Layout): string[] => addNames(fields, []);

function packParts(parts: Field[], flat: Float64Array, reuse: unknown, empty: object): unknown {
  const packed = (reuse ?? empty) as Record<string, unknown>;
  for (const part of parts) packed[part.key] = packField(part, flat, reuse && packed[part.key]);
  return packed;
}

function packField({ offset, length, kind, parts }: Field, flat: Float64Array, reuse: unknown): unknown {
  if (kind === 'number') return flat[offset];
  if (parts) return packParts(parts, flat, reuse, kind === 'array' ? [] : {});
  if (kind === 'typed' && !reuse) return flat.slice(offset, offset + length);
  const list = (reuse ?? new Array(length)) as number[];
  for (let i = 0; i < length; i++) list[i] = flat[offset + i];
  return list;
}

/** A flat vector in the user's kind: a new value, or `reuse` overwritten. */
export function pack({ record, fields }: Layout, flat: Float64Array, reuse?: unknown): unknown {
  return record ? packParts(fields, flat, reuse, {}) : packField(fields[0], flat, reuse);
}

/** Copies a list of exactly `length` numbers to `flat` from `offset`, or throws. `sparse` passes over nulls. */
export function readNumbers(
  list: unknown,
  flat: Float64Array,
  offset: number,
  length: number,
  code: ErrorCode,
  what: string,
  sparse?: boolean,
): void {
  if (!isList(list) || list.length !== length) mustBe(code, what, `an array of length ${length}`, list);
  if (length > SHORT && list instanceof Float64Array) {
    flat.set(list, offset);
    return;
  }
  for (let i = 0; i < length; i++) {
    const element = list[i];
    if (typeof element === 'number') flat[offset + i] = element;
    else if (!(sparse && element === null)) mustBe(code, `${what}[${i}]`, 'a number', element);
  }
}

function unpackParts(
  parts: Field[],
  record: boolean,
  value: unknown,
  flat: Float64Array,
  code: ErrorCode,
  what: string,
  sparse?: boolean,
): void {
  if (record ? !isRecord(value) : !isList(value) || value.length !== parts.length)
    mustBe(code, what, record ? 'a record like par' : `an array of length ${parts.length}`, value);
  const given = value as Record<string, unknown>;
  if (sparse) {
    const keys = parts.map(({ key }) => key);
    for (const key in given) if (!keys.includes(key)) unknownName(code, `parameter in ${what}:`, key, keys);
  }
  for (const { key, offset, length, kind, parts: inner } of parts) {
    const part = sparse && !Object.hasOwn(given, key) ? null : given[key];
    if (typeof part === 'number' && (sparse || kind === 'number')) flat.fill(part, offset, offset + length);
    else if (!sparse || (part ?? null) !== null) {
      const path = record ? `${what}.${key}` : `${what}[${key}]`;
      if (inner) unpackParts(inner, kind === 'record', part, flat, code, path, sparse);
      else if (kind === 'number') mustBe(code, path, 'a number', part);
      else readNumbers(part, flat, offset, length, code, path, sparse);
    }
  }
}

/**
 * Copies a value of the shape of `par` to `flat`, or throws an error that names the element.
 * If `sparse`, one number covers all that lies under it, and what is null or absent keeps its place in `flat`.
 */
export function unpack(
  { record, fields, size }: Layout,
  value: unknown,
  flat: Float64Array,
  code: ErrorCode,
  what: string,
  sparse?: boolean,
): Float64Array {
  if (sparse && (value ?? null) === null) return flat;
  if (sparse && typeof value === 'number') return flat.fill(value);
  const parts = record ? fields : fields[0].parts;
  // A gradient may come flat whatever the kind, as the Hessian's rows do.
  if (!parts || (!sparse && isList(value) && !isNested(value[0])))
    readNumbers(value, flat, 0, size, code, what, sparse);
  else unpackParts(parts, record, value, flat, code, what, sparse);
  return flat;
}

/** `par` as a new flat vector of finite numbers. */
export function flatten(layout: Layout, par: unknown): Float64Array {
  const flat = unpack(layout, par, zeros(layout.size), 'invalid-par', 'par');
  for (let i = 0; i < flat.length; i++) {
    if (!Number.isFinite(flat[i])) mustBe('invalid-par', nameAt(layout, i), 'a finite number', flat[i]);
  }
  return flat;
}
