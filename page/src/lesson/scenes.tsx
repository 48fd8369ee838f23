// What the tree's card shows at one step of one mode.

import type { ComponentChildren } from "preact";
import type { TreeNode } from "../../generated/types";
import type { Attempt, Join, Misstep, JoinOrder } from "./building";
import type { Focus } from "./focus";
import { type Forest, bitsUnder, nodeAt } from "./forest";
import type { Lesson } from "./lesson";
import { Weighed, quantity } from "./words";

const MOST_DECODED_SHOWN = 24;

/** How a node stands out, in the tree and in the queue. Each is a class in style.css. */
export type Highlight = "next" | "taken" | "made" | "wrong" | "passed-over";

export interface Scene {
  forest: Forest;
  /** The nodes that have yet to be made. */
  hidden: ReadonlySet<number>;
  highlights: ReadonlyMap<number, Highlight>;
  /** The nodes that the drawing pans and zooms to show, if the whole tree does not fit. */
  sight: number[];
  /** What the student has made, in "Your turn". */
  attempt?: Attempt;
  /** The trees that wait to be joined, in the modes that join. */
  queue?: number[];
  step: number;
  lastStep: number;
  words?: ComponentChildren;
  tone?: "right" | "wrong";
  /** What to light in every view, unless the user points at something else. */
  focus?: Focus;
}

export function wholeScene(lesson: Lesson): Scene {
  const forest = { nodes: lesson.nodes, roots: lesson.root < 0 ? [] : [lesson.root] };
  return { forest, hidden: new Set(), highlights: new Map(), sight: [], step: 0, lastStep: 0 };
}

/** The trees and the queue after `wanted` joins. */
export function buildScene(lesson: Lesson, { joins, lastQueue }: JoinOrder, wanted: number): Scene {
  const { nodes } = lesson;
  const whole = wholeScene(lesson);
  if (nodes.length === 0) return { ...whole, words: "There is no tree to build." };
  if (lesson.facts.damage) {
    return { ...whole, words: "Not all of this decodes, so the counts that built its tree are not known." };
  }
  const step = Math.min(wanted, joins.length);
  const join = joins[step - 1];
  const next = joins[step];
  const made = new Set(joins.slice(0, step).map(({ parent }) => parent));
  const hidden = new Set([...nodes.keys()].filter((id) => lesson.node(id).children && !made.has(id)));
  const scene = { ...whole, hidden, step, lastStep: joins.length };

  if (join?.misstep) {
    const extraBits = bitsUnder(nodes) - lesson.facts.tree.leastBits;
    const cost =
      extraBits > 0
        ? `In all, this tree takes ${quantity(extraBits, "bit")} more than it needs to.`
        : "Here that does no harm, for the tree takes no more bits than Huffman's.";
    return {
      ...scene,
      queue: join.queue,
      highlights: highlightsOfMisstep(join, join.misstep),
      sight: nodesOfJoin(join),
      tone: extraBits > 0 ? "wrong" : undefined,
      words: [explainMisstep(nodes, join, join.misstep, "This tree joins"), " ", cost],
    };
  }
  const queue = next?.queue ?? lastQueue;
  if (!join) {
    return {
      ...scene,
      queue,
      highlights: new Map(next?.pair.map((id) => [id, "next"])),
      sight: [...(next?.pair ?? [])],
      words:
        "Each character starts as a leaf, whose weight is its count. The queue gives out the lightest first.",
    };
  }
  return {
    ...scene,
    queue,
    highlights: highlightsOfJoin(join),
    sight: nodesOfJoin(join),
    words: (
      <>
        Join the two lightest, <Weighed nodes={nodes} id={join.pair[0]} /> and{" "}
        <Weighed nodes={nodes} id={join.pair[1]} />, under a parent of weight{" "}
        {lesson.node(join.parent).weight}.{explainTie(nodes, join, lesson.facts.tree.tieRule)}
        {!next && " One tree is left, so it is finished."}
      </>
    ),
  };
}

/** The student's own trees. `picked` is the first of the next two to join. */
export function turnScene(lesson: Lesson, attempt: Attempt, picked: number | null): Scene {
  const { nodes, roots, joins } = attempt;
  const join = joins.at(-1);
  const highlights = new Map<number, Highlight>();
  for (const { parent, misstep } of joins) if (misstep) highlights.set(parent, "wrong");
  const scene: Scene = {
    forest: attempt,
    attempt,
    hidden: new Set(),
    highlights,
    sight: join ? nodesOfJoin(join) : roots.slice(0, 1),
    queue: roots,
    step: joins.length,
    lastStep: joins.length + Math.max(0, roots.length - 1),
  };
  if (nodes.length === 0) return { ...scene, words: "There are no characters to build a tree from." };
  if (picked !== null) {
    highlights.set(picked, "made");
    const words = (
      <>
        You picked <Weighed nodes={nodes} id={picked} />, which goes on the left. Now pick the tree to join it
        to.
      </>
    );
    return { ...scene, sight: [picked], words };
  }
  if (roots.length === 1) return { ...scene, sight: [], ...ending(attempt, lesson.facts.tree.leastBits) };
  if (!join) {
    return {
      ...scene,
      words: "Build the tree yourself. Pick the two lightest trees, here or in the drawing.",
    };
  }
  if (join.misstep) {
    return {
      ...scene,
      highlights: new Map([...highlights, ...highlightsOfMisstep(join, join.misstep)]),
      tone: "wrong",
      words: [
        explainMisstep(nodes, join, join.misstep, "You joined"),
        " Undo it, or go on to see what it costs.",
      ],
    };
  }
  const words = (
    <>
      Right: <Weighed nodes={nodes} id={join.pair[0]} /> and <Weighed nodes={nodes} id={join.pair[1]} /> make{" "}
      {nodeAt(nodes, join.parent).weight}.{explainTie(nodes, join, null)} Pick the next two.
    </>
  );
  return { ...scene, highlights: new Map([...highlightsOfJoin(join), ...highlights]), tone: "right", words };
}

/** The words for a student's finished tree. The last join is of the only two trees, so it is never wrong. */
function ending({ nodes, joins }: Attempt, leastBits: number): Pick<Scene, "words" | "tone"> {
  const bits = bitsUnder(nodes);
  const start = `Your tree is finished, and codes the text in ${quantity(bits, "bit")}.`;
  if (bits > leastBits) {
    const advice = "The wrong joins are red. Undo back to them, and try again.";
    return { tone: "wrong", words: `${start} The best trees take ${quantity(leastBits, "bit")}. ${advice}` };
  }
  const luck = joins.some(({ misstep }) => misstep)
    ? " The red joins broke the rule, but did no harm here."
    : "";
  return { tone: "right", words: `${start} No tree can do better!${luck} Your codes are in the table.` };
}

/** What has happened after `wanted` bits have been read. */
export function decodeScene(lesson: Lesson, wanted: number): Scene {
  const step = Math.min(wanted, lesson.bitCount);
  const { words, ...focus } = afterReading(lesson, step);
  const sight = focus.node === undefined ? [] : [focus.node];
  return { ...wholeScene(lesson), step, lastStep: lesson.bitCount, words, focus, sight };
}

function afterReading(lesson: Lesson, bits: number): Focus {
  if (lesson.bitCount === 0) return { words: lesson.facts.whyNoText ?? "There are no bits to decode." };
  if (bits === 0) {
    return {
      node: lesson.root,
      words: `Start at the root, with ${quantity(lesson.bitCount, "bit")} to read.`,
    };
  }
  const node = lesson.nodeReached(bits - 1);
  const { character, start } = lesson.characterAt(bits - 1);
  const { spelling } = lesson.node(node);
  const bit = lesson.bit(bits - 1);
  const move =
    node === lesson.root
      ? `Read ${bit}. The root is the only node.`
      : `Read ${bit}, so go ${bit ? "right" : "left"}.`;
  const focus: Focus = { node, bits: [start, bits] };
  if (spelling === null) {
    const ending = " The bits end here, but this is not a leaf, so they do not match the tree.";
    return { ...focus, words: [move, bits === lesson.bitCount && ending, textSoFar(lesson, character)] };
  }
  if (character >= lesson.data.text.length)
    return { ...focus, words: `${move} This is the end marker, so stop.` };
  const words = (
    <>
      {move} This is the leaf <code>{spelling}</code>: write it, and go back to the root.
      {textSoFar(lesson, character + 1)}
    </>
  );
  return { ...focus, characters: [character, character + 1], words };
}

function textSoFar(lesson: Lesson, length: number): ComponentChildren {
  if (length === 0) return undefined;
  const first = Math.max(0, length - MOST_DECODED_SHOWN);
  return [` The text so far is ${first > 0 ? "…" : ""}`, <code>{lesson.spell(first, length)}</code>];
}

/** The nodes that the words about a join name. */
function nodesOfJoin({ pair, parent, misstep }: Join): number[] {
  return [...pair, parent, ...(misstep?.kind === "passed-over" ? [misstep.lighter] : [])];
}

function highlightsOfJoin({ pair, parent }: Join): Map<number, Highlight> {
  return new Map<number, Highlight>().set(pair[0], "taken").set(pair[1], "taken").set(parent, "made");
}

function highlightsOfMisstep({ pair, parent }: Join, misstep: Misstep): Map<number, Highlight> {
  const highlights = new Map<number, Highlight>([...pair, parent].map((id) => [id, "wrong"]));
  if (misstep.kind === "passed-over") highlights.set(misstep.lighter, "passed-over");
  return highlights;
}

function explainMisstep(nodes: TreeNode[], { pair }: Join, misstep: Misstep, who: string): ComponentChildren {
  const weighed = (id: number) => <Weighed nodes={nodes} id={id} />;
  if (misstep.kind === "unused-leaf") {
    return (
      <>
        {who} {weighed(pair[0])} and {weighed(pair[1])}, but the text does not need {weighed(misstep.leaf)}.
        Only what occurs should get a leaf.
      </>
    );
  }
  return (
    <>
      {who} {weighed(pair[0])} and {weighed(pair[1])}, but {weighed(misstep.lighter)} is lighter than{" "}
      {weighed(misstep.heavier)} and was passed over. Always join the two lightest.
    </>
  );
}

/** A sentence, if other trees could have been joined just as well. */
function explainTie(nodes: TreeNode[], { pair, queue }: Join, tieRule: string | null): string {
  const weigh = (id: number) => nodeAt(nodes, id).weight;
  const weight = Math.max(weigh(pair[0]), weigh(pair[1]));
  const tied = queue.filter((id) => weigh(id) === weight);
  if (tied.every((id) => pair.includes(id))) return "";
  const rule = tieRule ? ` ${tieRule}` : "";
  return ` It was a tie: ${tied.length} trees weighed ${weight}, and any choice is as good.${rule}`;
}
