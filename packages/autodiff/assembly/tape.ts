// The kernels of a tape: its replay and its sweeps by groups (src/tape/groups.ts), and one row's graph on many
// rows at once (src/rows/lanes.ts). Arrays are passed as addresses.
import { addProduct, axpyBytes, ONE, PAIR, rowProducts, sumLanes } from '../../core/assembly/lanes';
import {
  clearOutcomes,
  hasKernel,
  isUnary,
  MULTIPLY,
  OUT_OF_RANGE,
  operate,
  operateOnOne,
  SELECT,
  SUM,
} from './operations';

export { outcomes } from './operations';

/** Hands slots whose operation has no kernel back to JavaScript. */
declare function replayRare(from: usize, to: usize): void;

// A group is five whole numbers: its kind, its first slot, the slot after its last, the operands of each slot, and
// two bits for each operand that tell where it lies from slot to slot.
const GROUP: usize = 20;
const MOST_COLUMNS: usize = 3;
const ANYWHERE = 0;
const IN_A_ROW = 1;
const IN_ONE_SLOT = 2;
const UNNEEDED = 3;
// A kind is an operation, 0 for any slots one by one, or this.
const DENSE = 1;

let op: usize = 0;
let start: usize = 0;
let operand: usize = 0;
let partial: usize = 0;
let value: usize = 0;
let condition: usize = 0;
let scratch: usize = 0;
let groups: usize = 0;
let groupsEnd: usize = 0;

export function bindGraph(
  opAt: usize,
  startAt: usize,
  operandAt: usize,
  partialAt: usize,
  valueAt: usize,
  conditionAt: usize,
  scratchAt: usize,
  groupsAt: usize,
  count: usize,
): void {
  op = opAt;
  start = startAt;
  operand = operandAt;
  partial = partialAt;
  value = valueAt;
  condition = conditionAt;
  scratch = scratchAt;
  groups = groupsAt;
  groupsEnd = groupsAt + count * GROUP;
}

function index(list: usize, i: usize): usize {
  return load<u32>(list + 4 * i);
}

/** The address in `vector` of the slot that the index at `at` names. */
function slotAt(vector: usize, at: usize): usize {
  return vector + ONE * load<u32>(at);
}

function gather(to: usize, vector: usize, indices: usize, count: usize): void {
  for (const end = to + count * ONE; to < end; to += ONE, indices += 4)
    store<f64>(to, load<f64>(slotAt(vector, indices)));
}

/** A product in which an exact zero wins, as `times` in src/tape/operations.ts. */
function times(a: v128, b: v128): v128 {
  const zero = f64x2.splat(0);
  return v128.and(f64x2.mul(a, b), v128.and(f64x2.ne(a, zero), f64x2.ne(b, zero)));
}

/** Sums that share their operands are a matrix times a vector. */
function denseProduct(vector: usize, from: usize, to: usize, arity: usize): void {
  const p = index(start, from);
  gather(scratch, vector, operand + 4 * p, arity);
  rowProducts(vector + from * ONE, partial + p * ONE, arity * ONE, to - from, scratch, arity * ONE);
}

/** The transposed product, four rows at a time. */
function denseBack(adjoint: usize, from: usize, to: usize, arity: usize): void {
  const bytes = arity * ONE;
  const sums = scratch;
  const indices = operand + 4 * index(start, from);
  let row = partial + index(start, from) * ONE;
  memory.fill(sums, 0, bytes);
  for (; from + 4 <= to; from += 4, row += 4 * bytes) {
    const w0 = v128.load64_splat(adjoint + from * ONE);
    const w1 = v128.load64_splat(adjoint + from * ONE, ONE);
    const w2 = v128.load64_splat(adjoint + from * ONE, 2 * ONE);
    const w3 = v128.load64_splat(adjoint + from * ONE, 3 * ONE);
    // An odd row is read one number too far, into a sum that is not used.
    for (let i: usize = 0; i < bytes; i += PAIR) {
      const upper = addProduct(f64x2.mul(w0, v128.load(row + i)), w1, v128.load(row + bytes + i));
      const lower = addProduct(
        f64x2.mul(w2, v128.load(row + 2 * bytes + i)),
        w3,
        v128.load(row + 3 * bytes + i),
      );
      v128.store(sums + i, f64x2.add(v128.load(sums + i), f64x2.add(upper, lower)));
    }
  }
  for (; from < to; from++, row += bytes) axpyBytes(sums, load<f64>(adjoint + from * ONE), row, bytes);
  for (let j: usize = 0; j < arity; j++) {
    const at = slotAt(adjoint, indices + 4 * j);
    store<f64>(at, load<f64>(at) + load<f64>(sums + j * ONE));
  }
}

function replayGroup(kind: i32, from: usize, to: usize, arity: usize, places: i32): i32 {
  if (!hasKernel(kind)) {
    replayRare(from, to);
    return 0;
  }
  const p = index(start, from);
  const count = to - from;
  if (isUnary(kind) && places === IN_A_ROW)
    return operateOnOne(
      kind,
      count * ONE,
      value + from * ONE,
      slotAt(value, operand + 4 * p),
      partial + p * ONE,
    );
  gather(partial + p * ONE, value, operand + 4 * p, count * arity);
  if (kind === SELECT) gather(value + from * ONE, value, condition + 4 * from, count);
  return operate(kind, count, arity, value + from * ONE, partial + p * ONE, arity * ONE, ONE);
}

/** Sums and products, and the slots of a recurrence, one after the other. */
function replayEach(from: usize, to: usize): i32 {
  const values = value;
  const ops = op;
  const starts = start;
  const operands = operand;
  const partials = partial;
  let flags = 0;
  let p = index(starts, from);
  for (let k = from; k < to; k++) {
    const kind = <i32>load<u8>(ops + k);
    const end = index(starts, k + 1);
    const a = load<f64>(slotAt(values, operands + 4 * p));
    if (kind === SUM) {
      let sum = load<f64>(partials + p * ONE) * a;
      for (p++; p < end; p++)
        sum += load<f64>(partials + p * ONE) * load<f64>(slotAt(values, operands + 4 * p));
      store<f64>(values + k * ONE, sum);
    } else if (kind === MULTIPLY) {
      const b = load<f64>(slotAt(values, operands + 4 * p + 4));
      store<f64>(values + k * ONE, a * b);
      store<f64>(partials + p * ONE, b);
      store<f64>(partials + p * ONE, a, ONE);
    } else flags |= replayGroup(kind, k, k + 1, end - p, ANYWHERE);
    p = end;
  }
  return flags;
}

function replayPairSums(from: usize, to: usize): void {
  const values = value;
  let indices = operand + 4 * index(start, from);
  let factors = partial + ONE * index(start, from);
  for (let y = values + from * ONE; y < values + to * ONE; y += ONE, indices += 8, factors += PAIR) {
    const a = load<f64>(factors) * load<f64>(slotAt(values, indices));
    store<f64>(y, a + load<f64>(factors, ONE) * load<f64>(slotAt(values, indices + 4)));
  }
}

/** Gives each slot its value and each edge its partial derivative, up to the slot `last`. Returns what it has met. */
export function replay(last: usize): i32 {
  let flags = 0;
  clearOutcomes();
  for (let group = groups; group < groupsEnd && index(group, 1) <= last; group += GROUP) {
    const kind = load<i32>(group);
    const from = index(group, 1);
    const to = index(group, 2);
    const arity = index(group, 3);
    if (kind === DENSE) denseProduct(value, from, to, arity);
    else if (kind === SUM && arity === 2) replayPairSums(from, to);
    else if (kind <= MULTIPLY) flags |= replayEach(from, to);
    else flags |= replayGroup(kind, from, to, arity, load<i32>(group, 16));
  }
  return flags;
}

function addTo(at: usize, share: f64): void {
  store<f64>(at, load<f64>(at) + share);
}

/** The shares of two slots in a row, whose partial derivatives by one operand are `stride` apart. */
function sharesOf(weights: usize, slopes: usize, stride: usize): v128 {
  return inline.always(
    times(v128.load(weights), v128.load64_lane(slopes + stride, v128.load64_zero(slopes), 1)),
  );
}

/** Hands the adjoints of a group on to one operand of each slot, whose first edge is p. */
function pullColumn(adjoint: usize, from: usize, to: usize, p: usize, arity: usize, place: i32): void {
  const stride = arity * ONE;
  const end = adjoint + to * ONE;
  let weights = adjoint + from * ONE;
  let slopes = partial + p * ONE;
  let indices = operand + 4 * p;
  let target = slotAt(adjoint, indices);
  let total = f64x2.splat(0);
  for (; weights + ONE < end; weights += PAIR, slopes += 2 * stride, indices += stride) {
    const shares = inline.always(sharesOf(weights, slopes, stride));
    if (place === IN_A_ROW) {
      v128.store(target, f64x2.add(v128.load(target), shares));
      target += PAIR;
    } else if (place === IN_ONE_SLOT) total = f64x2.add(total, shares);
    else {
      addTo(slotAt(adjoint, indices), f64x2.extract_lane(shares, 0));
      addTo(slotAt(adjoint, indices + 4 * arity), f64x2.extract_lane(shares, 1));
    }
  }
  if (place === IN_ONE_SLOT) addTo(target, sumLanes(total));
  if (weights < end) addTo(slotAt(adjoint, indices), f64x2.extract_lane(sharesOf(weights, slopes, 0), 0));
}

function pullEach(adjoint: usize, from: usize, to: usize): void {
  const starts = start;
  const operands = operand;
  const partials = partial;
  let end = index(starts, to);
  for (let k = to; k > from; ) {
    const weight = load<f64>(adjoint + --k * ONE);
    const first = index(starts, k);
    const isOrdinary = abs(weight) < Infinity;
    for (let p = first; weight !== 0 && p < end; p++) {
      const slope = load<f64>(partials + p * ONE);
      if (isOrdinary || slope !== 0) addTo(slotAt(adjoint, operands + 4 * p), weight * slope);
    }
    end = first;
  }
}

export function sweepBack(adjoint: usize): void {
  for (let group = groupsEnd; group > groups; ) {
    group -= GROUP;
    const kind = load<i32>(group);
    const from = index(group, 1);
    const to = index(group, 2);
    const arity = index(group, 3);
    if (kind === DENSE) denseBack(adjoint, from, to, arity);
    else if (arity === 0 || arity > MOST_COLUMNS) pullEach(adjoint, from, to);
    else {
      for (let j: usize = 0, places = load<i32>(group, 16); j < arity; j++, places >>= 2)
        if ((places & 3) !== UNNEEDED)
          pullColumn(adjoint, from, to, index(start, from) + j, arity, places & 3);
    }
  }
}

export function sweepForward(tangent: usize): void {
  const starts = start;
  const operands = operand;
  const partials = partial;
  for (let group = groups; group < groupsEnd; group += GROUP) {
    const from = index(group, 1);
    const to = index(group, 2);
    if (load<i32>(group) === DENSE) denseProduct(tangent, from, to, index(group, 3));
    else {
      for (let k = from, p = index(starts, from); k < to; k++) {
        let sum = f64x2.splat(0);
        for (const end = index(starts, k + 1); p < end; p++) {
          const rate = v128.load64_zero(slotAt(tangent, operands + 4 * p));
          sum = f64x2.add(sum, inline.always(times(v128.load64_zero(partials + p * ONE), rate)));
        }
        v128.store64_lane(tangent + k * ONE, sum, 0);
      }
    }
  }
}

// A step works on one number of each row in a block. It is six whole numbers and a factor c: its kind, the
// addresses y, a and b, and for an operation its number of operands and the flags that it may raise.
const STEP: usize = 32;
const LANES: usize = 32;
const BLOCK: usize = LANES * ONE;
// A kind is an operation, or one of these: y = c·a·b, y += c·a·b, and the same where an exact zero wins.
const SET = 0;
const ADD = 1;
const CHAIN = 2;

/** Runs the steps from `step` up to `end`. Returns what it has met. */
export function runSteps(step: usize, end: usize): i32 {
  let flags = 0;
  clearOutcomes();
  for (; step < end; step += STEP) {
    const kind = load<i32>(step);
    const y = index(step, 1);
    const a = index(step, 2);
    const b = index(step, 3);
    const c = v128.load64_splat(step, 24);
    if (kind === ADD) {
      for (let i: usize = 0; i < BLOCK; i += 2 * PAIR) {
        const low = f64x2.mul(v128.load(a + i), v128.load(b + i));
        const high = f64x2.mul(v128.load(a + i, PAIR), v128.load(b + i, PAIR));
        v128.store(y + i, addProduct(v128.load(y + i), c, low));
        v128.store(y + i, addProduct(v128.load(y + i, PAIR), c, high), PAIR);
      }
    } else if (kind === CHAIN) {
      for (let i: usize = 0; i < BLOCK; i += PAIR)
        v128.store(
          y + i,
          addProduct(v128.load(y + i), c, inline.always(times(v128.load(a + i), v128.load(b + i)))),
        );
    } else if (kind === SET) {
      for (let i: usize = 0; i < BLOCK; i += PAIR)
        v128.store(y + i, f64x2.mul(c, f64x2.mul(v128.load(a + i), v128.load(b + i))));
    } else if (hasKernel(kind))
      flags |= operate(kind, LANES, index(step, 4), y, a, ONE, BLOCK) & (load<i32>(step, 20) | OUT_OF_RANGE);
    else replayRare(b, b + 1);
  }
  return flags;
}
