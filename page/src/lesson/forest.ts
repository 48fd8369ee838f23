// One or more trees side by side, and where their nodes are drawn.

import type { TreeNode } from "../../generated/types";

export interface Forest {
  /** By id. Children come before their parents. */
  nodes: TreeNode[];
  /** From left to right. */
  roots: number[];
}

export interface Point {
  x: number;
  y: number;
}

export interface PlacedNode extends Point {
  width: number;
  parent?: number;
}

export interface Layout {
  /** By id. */
  places: PlacedNode[];
  size: Point;
}

/** These are in the drawing's own units, which are pixels at a scale of 1. */
export const NODE_HEIGHT = 30;
const LEVEL_HEIGHT = 58;
const LETTER_WIDTH = 9;
const GAP = 14;
/** Room around a node's centre for its box, and for the count under a leaf. */
export const MARGIN = 38;

const NO_NODE: TreeNode = { weight: 0, code: "", children: null, spelling: null, byte: null };

export function nodeAt(nodes: TreeNode[], id: number): TreeNode {
  return nodes[id] ?? NO_NODE;
}

/** The ids of the leaves under a node, from left to right. */
export function leavesUnder(nodes: TreeNode[], id: number): number[] {
  return nodeAt(nodes, id).children?.flatMap((child) => leavesUnder(nodes, child)) ?? [id];
}

/** How many bits a text takes, if each leaf's weight is its count. */
export function bitsUnder(nodes: TreeNode[]): number {
  return nodes.reduce((bits, { children, weight, code }) => bits + (children ? 0 : weight * code.length), 0);
}

/** Each leaf takes the next free column, and a parent stands midway between its children. */
export function layOut({ nodes, roots }: Forest): Layout {
  const places: PlacedNode[] = [];
  let freeX = GAP;
  let lowestY = 0;
  const place = (id: number, y: number, parent?: number): number => {
    const { children, spelling, weight } = nodeAt(nodes, id);
    const weightWidth = String(weight).length * LETTER_WIDTH;
    const width = Math.max(NODE_HEIGHT, (spelling ? spelling.length * LETTER_WIDTH : weightWidth) + GAP);
    let x: number;
    if (children) {
      x = (place(children[0], y + LEVEL_HEIGHT, id) + place(children[1], y + LEVEL_HEIGHT, id)) / 2;
    } else {
      const column = Math.max(width, weightWidth) + GAP;
      x = freeX + column / 2;
      freeX += column;
    }
    lowestY = Math.max(lowestY, y);
    places[id] = { x, y, width, parent };
    return x;
  };
  for (const root of roots) place(root, NODE_HEIGHT);
  return { places, size: { x: freeX + GAP, y: lowestY + MARGIN } };
}
