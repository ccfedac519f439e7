// The nonlinear operations on many numbers at once. This folder is AssemblyScript, which core's compile.mjs turns
// into WebAssembly. The twin of these kernels is src/tape/replay.ts, with which they agree to a few roundings.
import { addProduct, ONE, PAIR } from '../../core/assembly/lanes';

// As in src/tape/operations.ts.
export const SUM = 5;
export const MULTIPLY = 6;
const DIVIDE = 7;
const SQUARE = 8;
const ABS = 12;
const MAX = 13;
const MIN = 14;
const LESS = 15;
const EQUAL = 17;
export const SELECT = 18;
const HYPOT = 19;
const EXP = 21;
const LOG = 22;
const SQRT = 23;
const LOG1P = 24;
const TANH = 25;

/** A tie, a kink or an infinite slope: it matters only where the operands depend on the inputs. */
export const SPECIAL = 1;
/** A number for which the kernel's result is not to be trusted. */
export const OUT_OF_RANGE = 2;

/** A hash of the outcomes of the comparisons. */
export let outcomes: i32 = 0;

export function clearOutcomes(): void {
  outcomes = 0;
}

export function hasKernel(op: i32): bool {
  return op <= SQUARE || (op >= ABS && op <= HYPOT) || (op >= EXP && op <= TANH);
}

// log 2 in two parts, of which the first has exact multiples.
const LOG_2_HIGH: f64 = 2977044471.0 / 4294967296.0;
const LOG_2_LOW: f64 = 1.9082149292705877e-10;
// Adding it rounds to a whole number, which then stands in the lowest bits.
const ROUNDER: f64 = 6755399441055744.0;

function all(x: f64): v128 {
  return f64x2.splat(x);
}

/** a + b·x + c·x² + d·x³ by Estrin's scheme, whose halves need not wait for one another. */
function cubic(a: f64, b: f64, c: f64, d: f64, x: v128, xx: v128): v128 {
  return addProduct(addProduct(all(a), x, all(b)), xx, addProduct(all(c), x, all(d)));
}

/** 2^k, for a whole k in the range of exponents. */
function twoTo(k: v128): v128 {
  return i64x2.shl(f64x2.add(k, all(ROUNDER + 1023)), 52);
}

/** The last of an odd count goes into both lanes. */
function loadPair(at: usize, isWhole: bool): v128 {
  return isWhole ? v128.load(at) : v128.load64_splat(at);
}

function storePair(at: usize, pair: v128, isWhole: bool): void {
  if (isWhole) v128.store(at, pair);
  else v128.store64_lane(at, pair, 0);
}

/** exp, or tanh from exp(−2|x|). With x = k·log 2 + r, exp(r) − 1 is Taylor's series up to r¹³. */
function exponentials(isTanh: bool, bytes: usize, y: usize, from: usize, p: usize): void {
  for (let i: usize = 0; i < bytes; i += PAIR) {
    const isWhole = i + ONE < bytes;
    const x = inline.always(loadPair(from + i, isWhole));
    const wanted = isTanh ? f64x2.mul(f64x2.abs(x), all(-2)) : x;
    // Beyond these the result is 0 or Infinity all the same. NaN passes through.
    const power = f64x2.pmin(f64x2.pmax(wanted, all(-750)), all(710));
    const k = f64x2.nearest(f64x2.mul(power, all(Math.LOG2E)));
    const r = f64x2.sub(f64x2.sub(power, f64x2.mul(k, all(LOG_2_HIGH))), f64x2.mul(k, all(LOG_2_LOW)));
    const rr = f64x2.mul(r, r);
    const r4 = f64x2.mul(rr, rr);
    const series = f64x2.add(
      f64x2.add(r, f64x2.mul(rr, inline.always(cubic(1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, r, rr)))),
      f64x2.mul(
        f64x2.mul(rr, r4),
        addProduct(
          inline.always(cubic(1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880, r, rr)),
          r4,
          inline.always(cubic(1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800.0, r, rr)),
        ),
      ),
    );
    // In two factors, since 2^k itself may be out of range.
    const half = f64x2.nearest(f64x2.mul(k, all(0.5)));
    const lower = twoTo(half);
    const upper = twoTo(f64x2.sub(k, half));
    let value = f64x2.mul(f64x2.mul(f64x2.add(series, all(1)), lower), upper);
    let slope = value;
    if (isTanh) {
      const scale = f64x2.mul(lower, upper);
      const lessOne = f64x2.add(f64x2.mul(scale, series), f64x2.sub(scale, all(1)));
      const plusOne = f64x2.add(lessOne, all(2));
      slope = f64x2.div(f64x2.mul(value, all(4)), f64x2.mul(plusOne, plusOne));
      value = v128.bitselect(x, f64x2.div(lessOne, plusOne), all(-0.0));
    }
    inline.always(storePair(y + i, value, isWhole));
    inline.always(storePair(p + i, slope, isWhole));
  }
}

/** log or log1p. With u = 2^e·m and s = (m − 1)/(m + 1), log m is the series of 2·atanh(s) up to s¹⁹. */
function logarithms(addsOne: bool, bytes: usize, y: usize, from: usize, p: usize): i32 {
  const least = all(Math.SQRT1_2);
  let isOutside = all(0);
  for (let i: usize = 0; i < bytes; i += PAIR) {
    const isWhole = i + ONE < bytes;
    const x = inline.always(loadPair(from + i, isWhole));
    const u = addsOne ? f64x2.add(x, all(1)) : x;
    const bits = i64x2.add(u, i64x2.sub(all(1), least));
    const e = f64x2.sub(v128.or(i64x2.shr_u(bits, 52), all(ROUNDER)), all(ROUNDER + 1023));
    const m = i64x2.add(v128.and(bits, i64x2.splat(((<i64>1) << 52) - 1)), least);
    const f = f64x2.sub(m, all(1));
    const s = f64x2.div(f, f64x2.add(m, all(1)));
    const ss = f64x2.mul(s, s);
    const s4 = f64x2.mul(ss, ss);
    const s8 = f64x2.mul(s4, s4);
    const high = addProduct(
      inline.always(cubic(2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, ss, s4)),
      s8,
      all(2.0 / 19),
    );
    const tail = f64x2.mul(
      ss,
      addProduct(inline.always(cubic(2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, ss, s4)), s8, high),
    );
    const slope = f64x2.div(all(1), u);
    // 2s = f − s·f, and f is exact. The sum of what is small comes first.
    let small = f64x2.add(f64x2.mul(e, all(LOG_2_LOW)), f64x2.mul(s, f64x2.sub(tail, f)));
    if (addsOne) small = f64x2.add(small, f64x2.mul(f64x2.sub(x, f64x2.sub(u, all(1))), slope));
    let value = f64x2.add(f64x2.mul(e, all(LOG_2_HIGH)), f64x2.add(f, small));
    const isNormal = v128.and(f64x2.ge(u, all(f64.MIN_NORMAL_VALUE)), f64x2.lt(u, all(Infinity)));
    if (!i64x2.all_true(isNormal)) {
      // A side that is not taken often has 0 or less, for which this gives -Infinity and NaN.
      value = v128.bitselect(value, f64x2.div(all(-1), f64x2.abs(f64x2.sqrt(u))), isNormal);
      isOutside = v128.or(isOutside, v128.andnot(f64x2.gt(u, all(0)), isNormal));
    }
    inline.always(storePair(y + i, value, isWhole));
    inline.always(storePair(p + i, slope, isWhole));
  }
  return v128.any_true(isOutside) ? OUT_OF_RANGE : 0;
}

/** The square, the size and the square root. */
function algebraic(op: i32, bytes: usize, y: usize, from: usize, p: usize): i32 {
  let isZero = all(0);
  for (let i: usize = 0; i < bytes; i += PAIR) {
    const isWhole = i + ONE < bytes;
    const x = inline.always(loadPair(from + i, isWhole));
    let value = f64x2.mul(x, x);
    let slope = f64x2.add(x, x);
    if (op === ABS) {
      value = f64x2.abs(x);
      slope = v128.bitselect(x, all(1), all(-0.0));
    } else if (op === SQRT) {
      value = f64x2.sqrt(x);
      slope = f64x2.div(all(0.5), value);
    }
    isZero = v128.or(isZero, f64x2.eq(x, all(0)));
    inline.always(storePair(y + i, value, isWhole));
    inline.always(storePair(p + i, slope, isWhole));
  }
  return op !== SQUARE && v128.any_true(isZero) ? SPECIAL : 0;
}

function lengths(bytes: usize, arity: usize, y: usize, p: usize, stride: usize, gap: usize): i32 {
  let flags = 0;
  for (const end = y + bytes; y < end; y += ONE, p += stride) {
    const last = p + arity * gap;
    let squares: f64 = 0;
    for (let q = p; q < last; q += gap) squares += load<f64>(q) * load<f64>(q);
    if (!(squares > 1e-290 && squares < 1e290)) flags = OUT_OF_RANGE;
    const length = sqrt(squares);
    const inverse = 1 / length;
    store<f64>(y, length);
    for (let q = p; q < last; q += gap) store<f64>(q, load<f64>(q) * inverse);
  }
  return flags;
}

function quotients(bytes: usize, y: usize, p: usize, stride: usize, gap: usize): i32 {
  let flags = 0;
  for (const end = y + bytes; y < end; y += ONE, p += stride) {
    const b = load<f64>(p + gap);
    const pair = f64x2.div(f64x2.replace_lane(all(1), 1, load<f64>(p)), all(b));
    const value = f64x2.extract_lane(pair, 1);
    const slope = -value * f64x2.extract_lane(pair, 0);
    if (abs(b) > 1e20 && abs(slope) < 1e-300 && value !== 0) flags = OUT_OF_RANGE;
    store<f64>(y, value);
    store<f64>(p, f64x2.extract_lane(pair, 0));
    store<f64>(p + gap, slope);
  }
  return flags;
}

/** Comparisons, extremes and selections, with no branch on their outcome. A selection finds its condition in y. */
function choices(op: i32, bytes: usize, y: usize, p: usize, stride: usize, gap: usize): i32 {
  let flags = 0;
  let hash = outcomes;
  for (const end = y + bytes; y < end; y += ONE, p += stride) {
    const a = load<f64>(p);
    const b = load<f64>(p + gap);
    let holds = <i32>(a < b);
    if (op === SELECT) holds = <i32>(load<f64>(y) !== 0);
    else if (a === b) {
      flags |= SPECIAL;
      holds = <i32>(op !== LESS);
    } else if (op === MAX) holds = <i32>(a > b);
    else if (op === EQUAL) holds = 0;
    if (op >= LESS && op <= EQUAL) {
      store<f64>(y, <f64>holds);
      hash = hash * 31 + holds;
    } else {
      if (op <= MIN && !(a <= b || a > b)) flags |= OUT_OF_RANGE;
      store<f64>(y, load<f64>(p + gap * <usize>(1 - holds)));
    }
    const isChosen = op <= MIN || op === SELECT;
    store<f64>(p, isChosen ? <f64>holds : 0);
    store<f64>(p + gap, isChosen ? <f64>(1 - holds) : 0);
  }
  outcomes = hash;
  return flags;
}

export function isUnary(op: i32): bool {
  return op === SQUARE || op === ABS || op >= EXP;
}

/** Does operations of one kind on the numbers at `from`. The values go to y, and the slopes to p. */
export function operateOnOne(op: i32, bytes: usize, y: usize, from: usize, p: usize): i32 {
  if (op === LOG || op === LOG1P) return logarithms(op === LOG1P, bytes, y, from, p);
  if (op !== EXP && op !== TANH) return algebraic(op, bytes, y, from, p);
  exponentials(op === TANH, bytes, y, from, p);
  return 0;
}

/**
 * Does `count` operations of one kind, whose values go to y. Operand j of operation i lies at
 * `p + i * stride + j * gap`, and gives way to the partial derivative by it. Returns what it has met.
 */
export function operate(
  op: i32,
  count: usize,
  arity: usize,
  y: usize,
  p: usize,
  stride: usize,
  gap: usize,
): i32 {
  const bytes = count * ONE;
  if (isUnary(op)) return operateOnOne(op, bytes, y, p, p);
  if (op === DIVIDE) return quotients(bytes, y, p, stride, gap);
  if (op === HYPOT) return lengths(bytes, arity, y, p, stride, gap);
  return choices(op, bytes, y, p, stride, gap);
}
