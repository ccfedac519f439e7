// Arguments and return values as JSON, with every bit kept.
import { type Definition, isList, isRecord, mustBe, SOLVER } from '@optx/core/toolkit';

/** What JSON can hold. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

// Only data that holds itself goes deeper.
const DEEPEST = 70;

/** `value` with typed arrays as lists, keys in order, and as strings the numbers that JSON lacks. */
export function encode(value: unknown, depth = 0): Json {
  if (typeof value === 'number')
    return Object.is(value, -0) ? '-0' : Number.isFinite(value) ? value : String(value);
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (depth > DEEPEST)
    mustBe('invalid-argument', 'Each argument of a call with a checkpoint', 'free of cycles', value);
  if (typeof value === 'function') return definitionOf(value)?.name ?? 'function';
  if (isList(value)) return Array.from(value, (element) => encode(element, depth + 1));
  if (!isRecord(value)) return null;
  const keys = Object.keys(value).filter((key) => (value[key] ?? null) !== null);
  return Object.fromEntries(keys.sort().map((key) => [key, encode(value[key], depth + 1)]));
}

/** A new copy of encoded numbers, or of lists and records of them. */
export function decode(json: Json | undefined): unknown {
  if (typeof json === 'string') return Number(json);
  if (Array.isArray(json)) return json.map(decode);
  if (!isRecord(json)) return json;
  return Object.fromEntries(Object.entries(json).map(([key, part]) => [key, decode(part)]));
}

/** A new value from its encoding, with the kinds of list and the order of keys that `like` has. */
export function revive(json: Json, like: unknown): unknown {
  if (typeof json === 'string') return typeof like === 'string' ? json : Number(json);
  if (typeof json !== 'object' || !json) return json;
  const parts = Object(like);
  if (Array.isArray(json)) {
    const list = json.map((part, i) => revive(part, parts[i] ?? parts[0]));
    return ArrayBuffer.isView(like) ? parts.constructor.from(list) : list;
  }
  const keys = Object.keys({ ...parts, ...json }).filter((key) => key in json);
  return Object.fromEntries(keys.map((key) => [key, revive(json[key], parts[key])]));
}

/** All the numbers in an encoded value, in order. */
export function numbersIn(json: unknown): number[] {
  if (json === undefined || json === null) return [];
  return typeof json === 'object' ? Object.values(json).flatMap(numbersIn) : [Number(json)];
}

/** Whether a value is made of numbers alone, so that `decode` gives it back. */
export function isNumeric(value: unknown, depth = 0): boolean {
  if (typeof value === 'number' || ArrayBuffer.isView(value)) return true;
  const parts = Array.isArray(value) ? Array.from(value) : isRecord(value) && Object.values(value);
  return !!parts && depth < DEEPEST && parts.every((part) => isNumeric(part, depth + 1));
}

/** Writes encoded numbers into `target`, which has their shape, and returns it. */
export function fill(target: unknown, json: Json): unknown {
  if (typeof json !== 'object' || !json) return decode(json);
  const parts = target as Record<string, unknown>;
  for (const key of Object.keys(parts)) parts[key] = fill(parts[key], (json as Record<string, Json>)[key]);
  return target;
}

/** A short name for a value: two 32-bit multiplicative hashes of its JSON. It guards against mistakes, not forgery. */
export function digest(value: unknown): string {
  const text = JSON.stringify(encode(value));
  let [first, second] = [0x811c9dc5, 0x9e3779b9];
  for (let i = 0; i < text.length; i++) {
    first = Math.imul(first ^ text.charCodeAt(i), 0x01000193);
    second = Math.imul(second ^ text.charCodeAt(i), 0x85ebca6b);
    second ^= second >>> 15;
  }
  return [first, second].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
}

const definitionOf = (fn: unknown): Definition | undefined => (fn as { [SOLVER]?: Definition })[SOLVER];
