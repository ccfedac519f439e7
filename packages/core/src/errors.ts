/** What was wrong with a call. Later releases may add codes. */
export type ErrorCode =
  | 'invalid-argument'
  | 'invalid-par'
  | 'invalid-bounds'
  | 'invalid-control'
  | 'invalid-return'
  | 'unknown-method'
  | 'unsupported'
  | 'too-large'
  | (string & {});

/** An invalid argument or callback. Test `code`: `instanceof` fails between ESM and CommonJS copies. */
export class OptxError extends Error {
  /** The kind of fault, as a stable word. */
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = 'OptxError';
    this.code = code;
  }
}

/** Whether a value is an array or a typed array. */
export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

/** Whether a value is an object with named fields. */
export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' &&
  value !== null &&
  !isList(value) &&
  typeof (value as Promise<0>).then !== 'function';

function describe(value: unknown): string {
  if (typeof value === 'string') return `the string ${JSON.stringify(value.slice(0, 40))}`;
  if (isList(value)) return `an array of length ${value.length}`;
  if (isRecord(value)) return 'an object';
  if (typeof value === 'object' && value)
    return 'a Promise; use an async call such as solveAsync or optimrAsync';
  return typeof value === 'function' || typeof value === 'bigint' ? `a ${typeof value}` : String(value);
}

/** Throws "`what` must be `expected`, but got …". */
export function mustBe(code: ErrorCode, what: string, expected: string, got: unknown): never {
  throw new OptxError(code, `${what} must be ${expected}, but got ${describe(got)}.`);
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + +(a[i] !== b[j])));
    row = next;
  }
  return row[b.length];
}

/** Throws for a name that is not among `known`. It suggests one that is close, or else lists the first few dozen. */
export function unknownName(code: ErrorCode, what: string, name: string, known: readonly string[]): never {
  let advice = known.length ? ` Try ${known.slice(0, 40).join(', ')}.` : '';
  // With much more than a third of its letters to change, a name is no misspelling of the other.
  let least = name.length / 3 + 1;
  for (const other of known) {
    const distance = editDistance(name.toLowerCase(), other.toLowerCase());
    if (distance < least) [least, advice] = [distance, ` Did you mean "${other}"?`];
  }
  throw new OptxError(code, `Unknown ${what} "${name}".${advice}`);
}

/** `value`, if it is a record, with no key outside `known` when that is given. */
export function checkedRecord<V>(
  what: string,
  value: V,
  known?: readonly string[],
): V & Record<string, unknown> {
  if (!isRecord(value)) mustBe('invalid-argument', what, 'an object', value);
  for (const key in value)
    if (known && !known.includes(key)) unknownName('invalid-argument', `key in ${what}:`, key, known);
  return value;
}
