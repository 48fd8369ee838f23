// Building a tree one join at a time, and judging each join by Huffman's rule: join the two lightest.

import type { TreeFacts, TreeNode } from "../../generated/types";
import { type Forest, nodeAt } from "./forest";

/** The ids of two trees that are joined, with the left one first. */
export type Pair = readonly [number, number];

/** Why a join should not have been made. */
export type Misstep =
  { kind: "passed-over"; lighter: number; heavier: number } | { kind: "unused-leaf"; leaf: number };

export interface Join {
  parent: number;
  pair: Pair;
  /** The trees that there were to choose from. */
  queue: number[];
  misstep: Misstep | undefined;
}

/** What is wrong with joining `pair`, out of all the trees in `queue`. Any choice among ties is right. */
export function findMisstep(nodes: TreeNode[], queue: number[], pair: Pair): Misstep | undefined {
  const weigh = (id: number) => nodeAt(nodes, id).weight;
  const unused = pair.find((id) => weigh(id) === 0);
  if (unused !== undefined) return { kind: "unused-leaf", leaf: unused };
  const heavier = weigh(pair[0]) > weigh(pair[1]) ? pair[0] : pair[1];
  let lighter = heavier;
  for (const id of queue) {
    // A leaf of weight 0 is never passed over. It is reported, above, at the join that takes it.
    if (!pair.includes(id) && weigh(id) > 0 && weigh(id) < weigh(lighter)) lighter = id;
  }
  return lighter === heavier ? undefined : { kind: "passed-over", lighter, heavier };
}

export interface JoinOrder {
  /** The joins up to the root's, or else up to the first that has a misstep. */
  joins: Join[];
  /** The queue after the last of them. */
  lastQueue: number[];
}

/**
 * The joins that make a finished tree, with each queue in order of weight.
 *
 * A file does not say in what order its tree was joined, so this gives it the benefit of the doubt:
 * while any of the tree's joins is right, that one is made next.
 */
export function findJoinOrder({ nodes }: TreeFacts): JoinOrder {
  const weigh = (id: number) => nodeAt(nodes, id).weight;
  // Equal weights are ordered by when each node is joined, so the next pair stands first in the queue.
  const turns = new Map(nodes.flatMap(({ children }) => children ?? []).map((id, turn) => [id, turn]));
  const inOrder = (ids: number[]) =>
    ids.sort((a, b) => weigh(a) - weigh(b) || (turns.get(a) ?? 0) - (turns.get(b) ?? 0));

  let queue = inOrder([...nodes.keys()].filter((id) => !nodeAt(nodes, id).children));
  let unmade = nodes.flatMap(({ children }, parent) => (children ? [{ parent, pair: children }] : []));
  const joins: Join[] = [];
  for (;;) {
    const queued = new Set(queue);
    const possible = unmade.filter(({ pair }) => pair.every((id) => queued.has(id)));
    // A right join is of the two lightest, so it also makes the lightest parent.
    possible.sort((a, b) => weigh(a.parent) - weigh(b.parent));
    const next = possible.find(({ pair }) => !findMisstep(nodes, queue, pair)) ?? possible[0];
    if (!next) break;
    const misstep = findMisstep(nodes, queue, next.pair);
    joins.push({ ...next, queue, misstep });
    queue = inOrder([...queue.filter((id) => !next.pair.includes(id)), next.parent]);
    unmade = unmade.filter((join) => join !== next);
    if (misstep) break;
  }
  return { joins, lastQueue: queue };
}

/** The trees that a student has made so far. */
export interface Attempt extends Forest {
  joins: Join[];
}

/**
 * Makes the student's joins, starting from a leaf for each symbol that the text of `tree` has. A link
 * can hold any numbers, so this stops at a pair that is not two of the trees.
 */
export function attempt(tree: TreeFacts, pairs: readonly Pair[]): Attempt {
  const nodes = distinctLeaves(tree.nodes);
  let roots = [...nodes.keys()];
  const joins: Join[] = [];
  for (const pair of pairs) {
    const [left, right] = pair;
    if (left === right || !roots.includes(left) || !roots.includes(right)) break;
    const parent = nodes.length;
    joins.push({ parent, pair, queue: roots, misstep: findMisstep(nodes, roots, pair) });
    const weight = nodeAt(nodes, left).weight + nodeAt(nodes, right).weight;
    nodes.push({ weight, code: "", children: [left, right], spelling: null, byte: null });
    // The new tree stands where the second pick stood, which is where the student is looking.
    roots = roots.filter((id) => id !== left).map((id) => (id === right ? parent : id));
  }
  for (const { code, children } of nodes.toReversed()) {
    children?.forEach((child, bit) => (nodeAt(nodes, child).code = `${code}${bit}`));
  }
  // A tree of one byte has no branches, but that byte still takes a bit.
  if (nodes.length === 1) nodeAt(nodes, 0).code = "0";
  return { nodes, roots, joins };
}

/** New leaves in the order of their bytes, which does not give away the order of joining. */
function distinctLeaves(nodes: TreeNode[]): TreeNode[] {
  const leaves = new Map<string, TreeNode>();
  for (const node of nodes) {
    if (node.spelling === null || node.weight === 0) continue;
    const weight = node.weight + (leaves.get(node.spelling)?.weight ?? 0);
    leaves.set(node.spelling, { ...node, weight, code: "" });
  }
  return [...leaves.values()].sort((a, b) => (a.byte ?? 256) - (b.byte ?? 256));
}
