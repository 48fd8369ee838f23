// The pieces from which the page's sentences are made.

import type { TreeNode } from "../../generated/types";
import { leavesUnder, nodeAt } from "./forest";

const MOST_LEAVES_NAMED = 3;

export function quantity(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** A message from Rust, with a capital and a full stop. */
export function sentence(message: string): string {
  return message.charAt(0).toUpperCase() + message.slice(1).replace(/\.?$/, ".");
}

/** A leaf's spelling, or those of the first few leaves under an inner node. */
export function nameOf(nodes: TreeNode[], id: number): string {
  const spellings = leavesUnder(nodes, id).map((leaf) => nodeAt(nodes, leaf).spelling);
  return spellings.slice(0, MOST_LEAVES_NAMED).join(" ") + (spellings.length > MOST_LEAVES_NAMED ? "…" : "");
}

/** A node's name and its weight, for use in a sentence. */
export function Weighed({ nodes, id }: { nodes: TreeNode[]; id: number }) {
  return (
    <span class="weighed">
      <code>{nameOf(nodes, id)}</code> ({nodeAt(nodes, id).weight})
    </span>
  );
}
