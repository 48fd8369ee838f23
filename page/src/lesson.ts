// Finding one thing in every view: a character, its leaf, its bits, and its bytes in the file.

import { type Facts, type LessonData, MARK_SPACING, type TreeNode } from "./model";

/** From the first up to, but not including, the second. */
export type Span = readonly [number, number];

/** What is being pointed at, in each view that has it. */
export interface Focus {
  node?: number;
  characters?: Span;
  bits?: Span;
  bytes?: Span;
  /** The same in words. */
  words: string;
}

/** One sign of the serialized tree. */
export interface Sign {
  node: number;
  text: string;
}

export function within(span: Span | undefined, at: number): boolean {
  return span !== undefined && span[0] <= at && at < span[1];
}

export function quantity(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** Gives the id of the leaf for the character at each place in the text. */
export function leafFinder({
  facts,
  text,
  leaves,
}: Pick<LessonData, "facts" | "text" | "leaves">): (at: number) => number {
  const leafOfByte = new Uint16Array(256);
  facts.nodes.forEach(({ byte }, id) => {
    if (typeof byte === "number") leafOfByte[byte] = id;
  });
  return leaves.length > 0 ? (at) => leaves[at] ?? 0 : (at) => leafOfByte[text[at] ?? 0] ?? 0;
}

export class Lesson {
  readonly facts: Facts;
  readonly root: number;
  readonly leafAt: (at: number) => number;
  readonly signs: Sign[] = [];
  /** How many bits there are to show. A file that is cut short has fewer than it claims. */
  readonly bitCount: number;
  /** The bit after the last character's code. */
  private readonly textBits: number;

  constructor(readonly data: LessonData) {
    this.facts = data.facts;
    this.root = data.facts.nodes.length - 1;
    this.leafAt = leafFinder(data);
    this.textBits = this.firstBitOf(data.text.length);
    const { payload, bits, serial } = this.facts;
    this.bitCount = payload
      ? Math.max(0, Math.min(bits, 8 * (data.file.length - payload.offset)))
      : this.textBits;
    const pending = this.root < 0 ? [] : [this.root];
    for (const [, leaf] of serial.matchAll(/I|L(\\x..|\\e|.)/g)) {
      const node = pending.pop() ?? 0;
      this.signs.push(...(leaf ? ["L", leaf] : ["I"]).map((text) => ({ node, text })));
      pending.push(...[...(this.node(node).children ?? [])].reverse());
    }
  }

  node(id: number): TreeNode {
    return this.facts.nodes[id] ?? { weight: 0, code: "" };
  }

  /** A short name for a node, such as `'a'`, or `{'a' 'b'}` for the leaves under an inner node. */
  name(id: number): string {
    const labels = (at: number): string[] =>
      this.node(at).children?.flatMap(labels) ?? [this.node(at).label ?? ""];
    const all = labels(id);
    return (
      this.node(id).label ?? `{${all.slice(0, 3).join(" ")}${all.length > 3 ? ` +${all.length - 3}` : ""}}`
    );
  }

  firstBitOf(character: number): number {
    const mark = Math.floor(character / MARK_SPACING);
    let bit = this.data.marks[mark] ?? 0;
    for (let at = mark * MARK_SPACING; at < character; at++) bit += this.node(this.leafAt(at)).code.length;
    return bit;
  }

  /** The character whose code holds `bit`, and where that code starts. Beyond the last, it is the text's length. */
  characterAt(bit: number): { character: number; start: number } {
    const { marks, text } = this.data;
    if (bit >= this.textBits) return { character: text.length, start: this.textBits };
    let [low, high] = [0, marks.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((marks[middle] ?? 0) <= bit) low = middle;
      else high = middle;
    }
    for (let character = low * MARK_SPACING, start = marks[low] ?? 0; ; character++) {
      const end = start + this.node(this.leafAt(character)).code.length;
      if (bit < end) return { character, start };
      start = end;
    }
  }

  bit(at: number): 0 | 1 {
    const { payload } = this.facts;
    if (!payload) {
      const { character, start } = this.characterAt(at);
      return this.node(this.leafAt(character)).code[at - start] === "1" ? 1 : 0;
    }
    const byte = this.data.file[payload.offset + Math.floor(at / 8)] ?? 0;
    return (byte >> (payload.isLowFirst ? at % 8 : 7 - (at % 8))) & 1 ? 1 : 0;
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

  field(offset: number): { index: number; name: string; span: Span } {
    const { fields } = this.facts;
    const index = fields.findIndex(({ end }) => offset < end);
    return {
      index,
      name: fields[index]?.name ?? "",
      span: [fields[index - 1]?.end ?? 0, fields[index]?.end ?? 0],
    };
  }

  /** Where the first sign lies in the file, if the file holds the whole tree. */
  get signsOffset(): number | undefined {
    const end = this.facts.fields.find(({ name }) => name === "tree")?.end;
    return end === undefined ? undefined : end - this.signs.length;
  }

  private bytesOf([first, end]: Span): Span | undefined {
    const offset = this.facts.payload?.offset;
    return offset === undefined ? undefined : [offset + Math.floor(first / 8), offset + Math.ceil(end / 8)];
  }

  focusOnNode(id: number): Focus {
    const { label, weight, code } = this.node(id);
    const [sign, offset] = [this.signs.findIndex(({ node }) => node === id), this.signsOffset];
    const words = label
      ? `The leaf ${label} has the count ${weight} and the code ${code}.`
      : `The ${code ? `inner node at ${code}` : "root"} weighs ${weight}, which is the sum of its children's weights.`;
    return {
      node: id,
      bytes: offset === undefined ? undefined : [offset + sign, offset + sign + (label ? 2 : 1)],
      words,
    };
  }

  focusOnCharacter(character: number): Focus {
    if (character >= this.data.text.length)
      return { words: `The text ends after ${quantity(this.data.text.length, "byte")}.` };
    const [node, start] = [this.leafAt(character), this.firstBitOf(character)];
    const { label = "", code } = this.node(node);
    const bits: Span = [start, start + code.length];
    const words = `Byte ${character} of the text is ${label}. Its code ${code} starts at bit ${start}.`;
    return { node, characters: [character, character + 1], bits, bytes: this.bytesOf(bits), words };
  }

  focusOnBit(bit: number): Focus {
    if (bit >= this.bitCount) return { words: `The bits end after ${quantity(this.bitCount, "bit")}.` };
    const { character, start } = this.characterAt(bit);
    if (character < this.data.text.length) return this.focusOnCharacter(character);
    const [bits, node] = [[start, this.bitCount] as const, this.nodeReached(this.bitCount - 1)];
    const meaning = this.node(node).label
      ? "start with the end marker"
      : "are only the start of a code, and reach no leaf";
    return { node, bits, bytes: this.bytesOf(bits), words: `The bits from bit ${start} on ${meaning}.` };
  }

  focusOnByte(offset: number): Focus {
    if (offset >= this.data.file.length)
      return { words: `The file ends after ${quantity(this.data.file.length, "byte")}.` };
    const { name, span } = this.field(offset);
    const [bytes, place] = [[offset, offset + 1] as const, `Byte ${offset} of the file`];
    const sign = this.signs[offset - (this.signsOffset ?? Infinity)];
    if (name === "tree" && sign) {
      const focus = this.focusOnNode(sign.node);
      return { ...focus, words: `${place} is in the tree. ${focus.words}` };
    }
    if (name === "codes") {
      const first = 8 * (offset - span[0]);
      const bits: Span = [first, Math.min(first + 8, this.bitCount)];
      const characters: Span = [
        this.characterAt(first).character,
        this.characterAt(bits[1] - 1).character + 1,
      ];
      const padding = bits[1] < first + 8 ? `, and ${quantity(first + 8 - bits[1], "bit")} of padding` : "";
      return {
        node: this.nodeReached(
          this.characterAt(first).start + this.node(this.leafAt(characters[0])).code.length - 1,
        ),
        characters,
        bits,
        bytes,
        words: `${place} holds bits ${first} to ${bits[1] - 1} of the codes${padding}.`,
      };
    }
    const meanings: Record<string, string> = {
      stamp: "is in the stamp ZAP, which says what kind of file this is",
      "tree length": `is in the tree's length, which is stored with its lowest byte first`,
      "bit count": `is in the number of bits, ${this.facts.bits}, which is stored with its lowest byte first`,
      counts: "is in the counts, from which a reader builds the tree again",
      blocks: "is in a block, which has a tree and a checksum of its own",
      extra: "comes after the codes, where nothing should",
    };
    return {
      bytes: span[1] - span[0] <= 4 ? span : bytes,
      words: `${place} ${meanings[name] ?? "cannot be understood"}.`,
    };
  }
}
