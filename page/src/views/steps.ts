// Stepping through the building of the tree, and through decoding.

import { button, find, html } from "../dom";
import { type Focus, type Lesson, quantity } from "../lesson";
import type { Tree } from "./tree";
import type { Point, View } from "./view";

const STEP_MS = { build: 1500, decode: 500 };
const MOST_QUEUED_SHOWN = 24;
const MOST_DECODED_SHOWN = 30;

type Mode = "whole" | keyof typeof STEP_MS;

export class Steps implements View {
  private readonly panel = find("steps", HTMLElement);
  private readonly slider = find("step", HTMLInputElement);
  private readonly words = find("step-words", HTMLElement);
  private readonly queue = find("queue", HTMLElement);
  private readonly player = button("play", () => this.play(this.timer === undefined));
  private lesson: Lesson | undefined;
  private mode: Mode = "whole";
  private timer: number | undefined;

  constructor(
    private readonly tree: Tree,
    private readonly point: Point,
  ) {
    const byHand = (distance: number) => () => {
      this.play(false);
      this.goTo(this.slider.valueAsNumber + distance);
    };
    button("back", byHand(-1));
    button("next", byHand(1));
    this.slider.addEventListener("input", byHand(0));
    for (const mode of ["whole", "build", "decode"] as const) {
      find(`mode-${mode}`, HTMLInputElement).addEventListener("change", () => this.begin(mode));
    }
  }

  show(lesson: Lesson): void {
    this.lesson = lesson;
    this.begin(this.mode);
  }

  light(): void {
    // Pointing at something does not change the step.
  }

  private begin(mode: Mode): void {
    const { lesson } = this;
    if (!lesson) return;
    this.play(false);
    [this.mode, this.panel.hidden, this.queue.hidden] = [mode, mode === "whole", mode !== "build"];
    const joins = lesson.facts.tieRule ? Math.max(0, lesson.root / 2) : 0;
    this.slider.max = String(mode === "build" ? joins : lesson.bitCount);
    this.tree.showUpTo(Infinity);
    if (mode !== "whole") this.goTo(0);
  }

  private play(isPlaying: boolean): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.player.textContent = isPlaying ? "Pause" : "Play";
    if (!isPlaying || this.mode === "whole") return;
    const next = () => {
      this.goTo(this.slider.value === this.slider.max ? 0 : this.slider.valueAsNumber + 1);
      if (this.slider.value === this.slider.max) this.play(false);
    };
    this.timer = window.setInterval(next, STEP_MS[this.mode]);
    next();
  }

  private goTo(wanted: number): void {
    if (!this.lesson) return;
    this.slider.valueAsNumber = wanted;
    const step = this.slider.valueAsNumber;
    const focus = this.mode === "build" ? this.build(this.lesson, step) : decode(this.lesson, step);
    this.words.textContent = `Step ${step} of ${this.slider.max}. ${focus.words}`;
    this.point({ ...focus, words: "" });
  }

  /** Shows the forest and the queue after so many `joins`. */
  private build(lesson: Lesson, joins: number): Focus {
    const { nodes, tieRule } = lesson.facts;
    this.queue.replaceChildren();
    if (nodes.length === 0) return { words: "There is no tree to build." };
    if (!tieRule)
      return {
        words:
          "None of the four tie rules gives this tree from its text, so its steps are not known. It may still be right.",
      };
    const built = (nodes.length + 1) / 2 + joins;
    this.tree.showUpTo(built);
    // The finished tree tells the order in which its nodes left the queue.
    const leaving = [...nodes.flatMap(({ children }) => children ?? []), lesson.root];
    const queueAfter = (count: number) => leaving.slice(2 * count).filter((id) => id < built - joins + count);
    const queue = queueAfter(joins);
    const item = (id: number) =>
      html(
        "li",
        { class: joins > 0 && id === built - 1 ? "lit" : "" },
        `${lesson.name(id)} `,
        html("b", {}, String(lesson.node(id).weight)),
      );
    this.queue.append(...queue.slice(0, MOST_QUEUED_SHOWN).map(item));
    if (queue.length > MOST_QUEUED_SHOWN)
      this.queue.append(html("li", {}, `${queue.length - MOST_QUEUED_SHOWN} more`));
    const parent = lesson.node(built - 1);
    if (!parent.children)
      return {
        words:
          "Each character starts as a leaf, whose weight is its count. The queue below gives out the lightest first.",
      };

    const [left, right] = parent.children;
    const weighed = (id: number) => `${lesson.name(id)} (${lesson.node(id).weight})`;
    let words = `Take the two lightest, ${weighed(left)} and ${weighed(right)}, and join them under a parent of weight ${parent.weight}.`;
    const tied = queueAfter(joins - 1).filter((id) => lesson.node(id).weight === lesson.node(right).weight);
    if (tied.length > 1)
      words += ` There was a tie: ${tied.length} trees weighed ${lesson.node(right).weight}. ${tieRule} Any choice gives the same number of bits.`;
    if (queue.length === 1) words += " One tree is left, so it is finished.";
    return { node: built - 1, words };
  }
}

/** What has happened after so many `bits` have been read. */
function decode(lesson: Lesson, bits: number): Focus {
  if (lesson.bitCount === 0) return { words: "There are no bits to decode." };
  if (bits === 0)
    return {
      node: lesson.root,
      words: `Start at the root, with ${quantity(lesson.bitCount, "bit")} to read.`,
    };
  const [node, { character, start }] = [lesson.nodeReached(bits - 1), lesson.characterAt(bits - 1)];
  const [label, bit] = [lesson.node(node).label, lesson.bit(bits - 1)];
  const move =
    node === lesson.root
      ? `Read ${bit}. The root is the only node.`
      : `Read ${bit}, so go ${bit ? "right" : "left"}.`;
  const focus = { node, bits: [start, bits] as const };
  if (!label)
    return {
      ...focus,
      words:
        bits < lesson.bitCount
          ? move
          : `${move} The bits end here, but this is not a leaf, so they do not match the tree.`,
    };
  if (character >= lesson.data.text.length)
    return { ...focus, words: `${move} This is the end marker, so stop.` };
  const first = Math.max(0, character + 1 - MOST_DECODED_SHOWN);
  const labels = Array.from({ length: character + 1 - first }, (_, at) =>
    lesson.name(lesson.leafAt(first + at)).slice(1, -1),
  );
  const words = `${move} This is the leaf ${label}: write it, and go back to the root. The text so far is "${first > 0 ? "…" : ""}${labels.join("")}".`;
  return { ...focus, characters: [character, character + 1], words };
}
