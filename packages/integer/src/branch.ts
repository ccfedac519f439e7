// Branch and bound: Dakin (1965), Comput. J. 8, 250. It dives to a leaf from the open node with the lowest bound.
import { clamp, clone, type Routine } from '@optx/core/toolkit';
import { type Box, inside } from './feasibility.js';

/** A minimum with the whole numbers free to be fractions. Its value is Infinity if there is none. */
export interface Relaxed {
  x: Float64Array;
  value: number;
}

/** A problem to branch on. */
export interface Tree {
  /** The places that must be whole. */
  whole: number[];
  /** Minimises over a box, from a point in it. */
  relax(box: Box, from: Float64Array): Routine<Relaxed>;
  /** Takes a minimum that is whole. If it returns false, the rest of that box is searched for the next best. */
  accept(leaf: Relaxed): Routine<boolean>;
  /** The value that a point must beat to be of use. */
  cutoff(): number;
  /** Whether another node may be solved. */
  mayGoOn(): boolean;
}

type Node = Box & Relaxed;

// A solver leaves a parameter about so far from the whole number that a constraint gives it.
const NEARLY_WHOLE = 1e-6;

const fractionOf = (at: number): number => Math.abs(at - Math.round(at));

/** The two halves of a node that is cut above `below` in place `i`. The one nearer to its minimum comes last. */
function halves(node: Node, i: number, below: number): Node[] {
  const [down, up] = [
    { ...node, upper: clone(node.upper) },
    { ...node, lower: clone(node.lower) },
  ];
  down.upper[i] = below;
  up.lower[i] = below + 1;
  return node.x[i] - below < 0.5 ? [up, down] : [down, up];
}

/** Searches a box from `x`. Returns whether the tree was finished, which for a convex problem leaves no better point. */
export function* branchAndBound(tree: Tree, { lower, upper }: Box, x: Float64Array): Routine<boolean> {
  const open: Node[] = [];
  let node: Node | undefined = { lower, upper, x, value: -Infinity };
  while (node && node.value < tree.cutoff()) {
    if (!tree.mayGoOn()) return false;
    const solved: Node = { ...node, ...(yield* tree.relax(node, inside(node, node.x))) };
    const [far, near] = solved.value < tree.cutoff() ? yield* split(tree, solved) : [];
    if (far) open.push(far);
    node = near ?? open.sort((a, b) => b.value - a.value).pop();
  }
  return true;
}

/** Cuts at the parameter that is furthest from whole; or beside a whole point that was not wanted. */
function* split(tree: Tree, node: Node): Routine<Node[]> {
  const { x, lower, upper } = node;
  const free = tree.whole.filter((i) => lower[i] < upper[i]);
  const [i] = free.sort((a, b) => fractionOf(x[b]) - fractionOf(x[a]));
  if (fractionOf(x[i]) > NEARLY_WHOLE)
    return halves(node, i, clamp(Math.floor(x[i]), lower[i], upper[i] - 1));
  if ((yield* tree.accept(node)) || i === undefined) return [];
  return halves(node, i, Math.min(Math.round(x[i]), upper[i] - 1));
}
