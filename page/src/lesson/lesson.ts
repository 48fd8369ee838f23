// A lesson, with the look-ups that lead from a character to its leaf, its bits and its bytes.

import type { Facts, Field, TreeFacts, TreeNode } from "../../generated/types";
import { type LessonData, MILESTONE_SPACING } from "../messages";
import { nodeAt } from "./forest";

/** One sign of the serialized tree: an `I`, an `L`, or the character after an `L`. */
export interface Sign {
  node: number;
  text: string;
}

/** Gives the id of the leaf for the character at each place in the text. */
export function leafFinder(data: Pick<LessonData, "facts" | "text" | "leaves">): (at: number) => number {
  const { facts, text, leaves } = data;
  if (leaves.length > 0) return (at) => leaves[at] ?? 0;
  const leafOfByte = new Uint16Array(256);
  facts.tree.nodes.forEach(({ byte }, id) => {
    if (byte !== null) leafOfByte[byte] = id;
  });
  return (at) => leafOfByte[text[at] ?? 0] ?? 0;
}

export class Lesson {
  readonly facts: Facts;
  readonly nodes: TreeNode[];
  /** The root's id, or -1 if there is no tree. */
  readonly root: number;
  readonly leafAt: (at: number) => number;
  readonly signs: Sign[];
  /** How many bits there are to show. A file that is cut short has fewer than it claims. */
  readonly bitCount: number;
  /** The bit after the last character's code. */
  private readonly textBits: number;

  constructor(readonly data: LessonData) {
    this.facts = data.facts;
    this.nodes = data.facts.tree.nodes;
    this.root = this.nodes.length - 1;
    this.leafAt = leafFinder(data);
    this.signs = this.root < 0 ? [] : this.signsUnder(this.root);
    this.textBits = this.firstBitOf(data.text.length);
    const { codes, bits } = this.facts;
    this.bitCount = codes
      ? Math.max(0, Math.min(bits, 8 * (data.file.length - codes.offset)))
      : this.textBits;
  }

  /** A lesson with nothing but a tree. */
  static ofTree(tree: TreeFacts, whyNoText: string): Lesson {
    return new Lesson({
      facts: { format: null, tree, bits: 0, codes: null, fields: [], success: null, damage: null, whyNoText },
      text: new Uint8Array(),
      file: new Uint8Array(),
      leaves: new Uint16Array(),
      milestones: new Float64Array(),
      svg: "",
    });
  }

  node(id: number): TreeNode {
    return nodeAt(this.nodes, id);
  }

  /** How to write the byte at a place in the text. */
  spellingAt(character: number): string {
    return this.node(this.leafAt(character)).spelling ?? "";
  }

  /** How to write the text from `start` up to `end`. */
  spell(start: number, end: number): string {
    return Array.from({ length: end - start }, (_, at) => this.spellingAt(start + at)).join("");
  }

  firstBitOf(character: number): number {
    const milestone = Math.floor(character / MILESTONE_SPACING);
    let bit = this.data.milestones[milestone] ?? 0;
    for (let at = milestone * MILESTONE_SPACING; at < character; at++) bit += this.codeLengthAt(at);
    return bit;
  }

  /** The character whose code holds `bit`, and where that code starts. Beyond the last, it is the text's length. */
  characterAt(bit: number): { character: number; start: number } {
    const { milestones, text } = this.data;
    if (bit >= this.textBits) return { character: text.length, start: this.textBits };
    let low = 0;
    let high = milestones.length;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((milestones[middle] ?? 0) <= bit) low = middle;
      else high = middle;
    }
    let character = low * MILESTONE_SPACING;
    let start = milestones[low] ?? 0;
    while (start + this.codeLengthAt(character) <= bit) start += this.codeLengthAt(character++);
    return { character, start };
  }

  bit(at: number): 0 | 1 {
    const { codes } = this.facts;
    if (!codes) {
      const { character, start } = this.characterAt(at);
      return this.node(this.leafAt(character)).code[at - start] === "1" ? 1 : 0;
    }
    const byte = this.data.file[codes.offset + Math.floor(at / 8)] ?? 0;
    const shift = codes.isLowFirst ? at % 8 : 7 - (at % 8);
    return (byte >> shift) & 1 ? 1 : 0;
  }

  /** The node that the bits lead to, from the start of the code that holds `bit` up to that one. */
  nodeReached(bit: number): number {
    let node = this.root;
    for (let at = this.characterAt(bit).start; at <= bit; at++) {
      const next = this.node(node).children?.[this.bit(at)];
      if (next === undefined) break;
      node = next;
    }
    return node;
  }

  /** The part of the file that holds the byte at `offset`. */
  fieldAt(offset: number): Field {
    return this.facts.fields.find(({ end }) => offset < end) ?? { name: "extra", start: offset, end: offset };
  }

  /** Where the first sign lies in the file, if the file holds the tree as signs. */
  get signsOffset(): number | undefined {
    return this.facts.fields.find(({ name }) => name === "tree")?.start;
  }

  private codeLengthAt(character: number): number {
    return this.node(this.leafAt(character)).code.length;
  }

  private signsUnder(node: number): Sign[] {
    const { children, spelling } = this.node(node);
    if (!children) return ["L", spelling ?? ""].map((text) => ({ node, text }));
    return [{ node, text: "I" }, ...children.flatMap((child) => this.signsUnder(child))];
  }
}
