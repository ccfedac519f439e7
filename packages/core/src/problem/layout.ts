// The three kinds of `par`, and the way between each and a flat vector.
import { type ErrorCode, isList, isRecord, mustBe, unknownName } from '../errors.js';
import { SHORT, zeros } from '../math/vectors.js';

/** A run of the flat vector: the whole of an array, or one field of a record. */
interface Field {
  key: string;
  offset: number;
  length: number;
  kind: 'number' | 'array' | 'typed';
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

/** The shape of `par`. */
export function layoutOf(par: unknown): Layout {
  const record = isRecord(par);
  const layout: Layout = { size: 0, record, fields: [] };
  const add = (key: string, value: unknown): void => {
    const length = isList(value) ? value.length : 1;
    const kind = Array.isArray(value) ? 'array' : isList(value) ? 'typed' : 'number';
    layout.fields.push({ key, offset: layout.size, length, kind });
    layout.size += length;
  };
  if (record) for (const key of Object.keys(par)) add(key, par[key]);
  else if (isList(par)) add('par', par);
  if (!layout.size) mustBe('invalid-par', 'par', 'a non-empty array, or a record of numbers and arrays', par);
  return layout;
}

/** The name of the parameter at a flat index. */
export function nameAt({ fields }: Layout, index: number): string {
  const { key, offset, kind } = fields.find((field) => index < field.offset + field.length) as Field;
  return kind === 'number' ? key : `${key}[${index - offset}]`;
}

/** The names of all parameters, in flat order. */
export function namesOf({ fields }: Layout): string[] {
  const names: string[] = [];
  for (const { key, length, kind } of fields) {
    for (let i = 0; i < length; i++) names.push(kind === 'number' ? key : `${key}[${i}]`);
  }
  return names;
}

function packField({ offset, length, kind }: Field, flat: Float64Array, reuse: unknown): unknown {
  if (kind === 'number') return flat[offset];
  if (kind === 'typed' && !reuse) return flat.slice(offset, offset + length);
  const list = (reuse ?? new Array(length)) as number[];
  for (let i = 0; i < length; i++) list[i] = flat[offset + i];
  return list;
}

/** A flat vector in the user's kind: a new value, or `reuse` overwritten. */
export function pack({ record, fields }: Layout, flat: Float64Array, reuse?: unknown): unknown {
  if (!record) return packField(fields[0], flat, reuse);
  const packed = (reuse ?? {}) as Record<string, unknown>;
  for (const field of fields) packed[field.key] = packField(field, flat, reuse && packed[field.key]);
  return packed;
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

/**
 * Copies a value of the shape of `par` to `flat`, or throws an error that names the element.
 * If `sparse`, one number covers an array, and what is null or absent keeps its place in `flat`.
 */
export function unpack(
  layout: Layout,
  value: unknown,
  flat: Float64Array,
  code: ErrorCode,
  what: string,
  sparse?: boolean,
): Float64Array {
  if (sparse && (value ?? null) === null) return flat;
  if (sparse && typeof value === 'number') return flat.fill(value);
  // A gradient may come flat whatever the kind, as the Hessian's rows do.
  if (!layout.record || (!sparse && isList(value))) {
    readNumbers(value, flat, 0, layout.size, code, what, sparse);
    return flat;
  }
  if (!isRecord(value)) mustBe(code, what, 'a record like par', value);
  if (sparse) {
    const keys = layout.fields.map(({ key }) => key);
    for (const key in value) if (!keys.includes(key)) unknownName(code, `parameter in ${what}:`, key, keys);
  }
  for (const { key, offset, length, kind } of layout.fields) {
    const part = sparse && !Object.hasOwn(value, key) ? null : value[key];
    if (typeof part === 'number' && (sparse || kind === 'number')) flat.fill(part, offset, offset + length);
    else if (sparse && (part ?? null) === null) continue;
    else if (kind === 'number') mustBe(code, `${what}.${key}`, 'a number', part);
    else readNumbers(part, flat, offset, length, code, `${what}.${key}`, sparse);
  }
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
