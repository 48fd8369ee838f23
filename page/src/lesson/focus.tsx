// Finding one thing in every view: a character, its leaf, its bits, and its bytes in the file.

import type { ComponentChildren } from "preact";
import type { FieldName, Spot, TreeNode } from "../../generated/types";
import { nodeAt } from "./forest";
import type { Lesson } from "./lesson";
import { letterAt } from "./letters";
import { quantity } from "./words";

/** Something that can be pointed at. A field is given by its first byte. */
export type Target = Spot | { kind: "node" | "sign" | "field"; at: number };

/** From the first up to, but not including, the second. */
export type Span = readonly [number, number];

/** What to light in each view for one target, and a sentence about it. */
export interface Focus {
  node?: number;
  characters?: Span;
  bits?: Span;
  bytes?: Span;
  words?: ComponentChildren;
}

export function within(span: Span | undefined, at: number): boolean {
  return span !== undefined && span[0] <= at && at < span[1];
}

/** A fault can lie beyond the end, as in a file that is cut short. The last item is then lit instead. */
export function focusOn(lesson: Lesson, { kind, at }: Target): Focus {
  const upTo = (length: number, ending: string, focusWithin: (lesson: Lesson, at: number) => Focus) => {
    if (at < length) return focusWithin(lesson, at);
    return { ...(length > 0 ? focusWithin(lesson, length - 1) : {}), words: ending };
  };
  const { text, file } = lesson.data;
  switch (kind) {
    case "node":
      return focusOnNode(lesson, at);
    case "sign":
      return focusOnNode(lesson, lesson.signs[at]?.node ?? 0);
    case "character":
      return upTo(text.length, `The text ends after ${quantity(text.length, "byte")}.`, focusOnCharacter);
    case "bit":
      return upTo(lesson.bitCount, `The bits end after ${quantity(lesson.bitCount, "bit")}.`, focusOnBit);
    case "byte":
      return upTo(file.length, `The file ends after ${quantity(file.length, "byte")}.`, focusOnByte);
    case "field":
      return { bytes: [at, lesson.fieldAt(at).end], words: focusOnByte(lesson, at).words };
  }
}

/** Lights a node only in the tree and the table. A student's own trees are in no other view. */
export function focusOnNodeAlone(nodes: TreeNode[], node: number): Focus {
  const { spelling, weight, code } = nodeAt(nodes, node);
  if (spelling === null)
    return { node, words: `This node weighs ${weight}, the sum of its children's weights.` };
  const words = (
    <>
      The leaf <code>{spelling}</code> has the count {weight}
      {code && ` and the code ${code}`}.
    </>
  );
  return { node, words };
}

function focusOnNode(lesson: Lesson, node: number): Focus {
  const focus = focusOnNodeAlone(lesson.nodes, node);
  if (lesson.signsOffset === undefined) return focus;
  const start = lesson.signsOffset + lesson.signs.findIndex((sign) => sign.node === node);
  return { ...focus, bytes: [start, start + (lesson.node(node).children ? 1 : 2)] };
}

function focusOnCharacter(lesson: Lesson, character: number): Focus {
  const node = lesson.leafAt(character);
  const { spelling, code } = lesson.node(node);
  const start = lesson.firstBitOf(character);
  const bits: Span = [start, start + code.length];
  const letter = letterAt(lesson.data.text, character);
  const words = (
    <>
      Byte {character} of the text is <code>{spelling}</code>. Its code {code} starts at bit {start}.
      {letter && ` Bytes ${letter.start} to ${letter.end - 1} make the one letter ${letter.shown}.`}
    </>
  );
  return { node, characters: [character, character + 1], bits, bytes: bytesOf(lesson, bits), words };
}

function focusOnBit(lesson: Lesson, bit: number): Focus {
  const { character, start } = lesson.characterAt(bit);
  if (character < lesson.data.text.length) return focusOnCharacter(lesson, character);
  const bits: Span = [start, lesson.bitCount];
  const node = lesson.nodeReached(lesson.bitCount - 1);
  const meaning = lesson.node(node).children
    ? "are only the start of a code, and reach no leaf"
    : "start with the end marker";
  return { node, bits, bytes: bytesOf(lesson, bits), words: `The bits from bit ${start} on ${meaning}.` };
}

const FIELD_MEANINGS: Record<FieldName, string> = {
  stamp: "is in the stamp ZAP, which says what kind of file this is",
  "tree length": "is in the tree's length, which is stored with its lowest byte first",
  tree: "is in the tree",
  "bit count": "is in the number of bits, which is stored with its lowest byte first",
  counts: "is in the counts, from which a reader builds the tree again",
  codes: "is in the codes",
  blocks: "is in a block, which has a tree and a checksum of its own",
  extra: "comes after the codes, where nothing should",
  unreadable: "cannot be understood",
};

function focusOnByte(lesson: Lesson, offset: number): Focus {
  const { name, start, end } = lesson.fieldAt(offset);
  if (name === "codes") return focusOnCodeByte(lesson, offset, 8 * (offset - start));
  const words = `Byte ${offset} of the file ${FIELD_MEANINGS[name]}.`;
  const sign = name === "tree" ? lesson.signs[offset - start] : undefined;
  if (sign) {
    const focus = focusOnNode(lesson, sign.node);
    return { ...focus, words: [words, " ", focus.words] };
  }
  const isOneValue = name === "stamp" || name === "tree length" || name === "bit count";
  return { bytes: isOneValue ? [start, end] : [offset, offset + 1], words };
}

function focusOnCodeByte(lesson: Lesson, offset: number, firstBit: number): Focus {
  const endBit = Math.min(firstBit + 8, lesson.bitCount);
  const first = lesson.characterAt(firstBit).character;
  const last = lesson.characterAt(endBit - 1).character;
  const paddingBits = firstBit + 8 - endBit;
  const padding = paddingBits > 0 ? `, and ${quantity(paddingBits, "bit")} of padding` : "";
  return {
    node: focusOnBit(lesson, firstBit).node,
    characters: [first, last + 1],
    bits: [firstBit, endBit],
    bytes: [offset, offset + 1],
    words: `Byte ${offset} of the file holds bits ${firstBit} to ${endBit - 1} of the codes${padding}.`,
  };
}

function bytesOf(lesson: Lesson, [first, end]: Span): Span | undefined {
  const offset = lesson.facts.codes?.offset;
  return offset === undefined ? undefined : [offset + Math.floor(first / 8), offset + Math.ceil(end / 8)];
}
