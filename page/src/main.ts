// Joins the input, the worker and the views.

import { find, say } from "./dom";
import { Engine } from "./engine";
import { type Focus, Lesson } from "./lesson";
import { bitCells } from "./views/bits";
import { Cells, type Content } from "./views/cells";
import { Check, type Jump } from "./views/check";
import { Codes } from "./views/codes";
import { Fields, fileCells } from "./views/file";
import { Input } from "./views/input";
import { serialCells } from "./views/serial";
import { Steps } from "./views/steps";
import { Summary } from "./views/summary";
import { textCells } from "./views/text";
import { Tree } from "./views/tree";
import type { Point, View } from "./views/view";

const element = (id: string) => find(id, HTMLElement);
const [results, problem, pointed] = [element("results"), element("problem"), element("pointed")];
const hint = pointed.textContent;
const views: View[] = [];

function light(focus: Focus | undefined, origin?: View): void {
  pointed.textContent = focus?.words || hint;
  for (const view of views) view.light(focus, view === origin);
}

function add<V extends View>(make: (point: Point) => V): V {
  const view: V = make((focus) => light(focus, view));
  views.push(view);
  return view;
}

const tree = add((point) => new Tree(element("tree"), point));
add((point) => new Codes(element("codes"), point));
const grids: Record<string, Content> = {
  text: textCells,
  bits: bitCells,
  serial: serialCells,
  file: fileCells,
};
for (const [id, content] of Object.entries(grids)) add((point) => new Cells(element(id), content, point));
add((point) => new Fields(element("fields"), point));
add((point) => new Steps(tree, point));
const summary = new Summary();

/** What was last asked for: the file if there was one, and what to do once it is shown. */
let asked: { file?: File; jump?: Jump; scrolls?: boolean } = {};

function finish(trouble: string | null): void {
  say(problem, trouble && asked.file ? `Cannot show ${asked.file.name}: ${trouble}` : trouble);
  results.hidden = trouble !== null;
  results.setAttribute("aria-busy", "false");
}

const engine = new Engine<"lesson">((data) => {
  const lesson = new Lesson(data);
  finish(null);
  pointed.textContent = hint;
  summary.show(lesson, asked.file);
  for (const view of views) view.show(lesson);
  const focus = asked.jump?.(lesson);
  if (focus) light(focus);
  if (asked.scrolls) element(focus?.characters ? "text" : focus?.bits ? "bits" : "file").focus();
}, finish);

const input = new Input((source, choices) => {
  asked = "file" in source ? { file: source.file } : {};
  results.setAttribute("aria-busy", "true");
  engine.ask({ job: "lesson", source, ...choices });
});

const check = new Check((file, jump, scrolls) => {
  input.open({ kind: "compressed", file });
  asked = { file, jump, scrolls };
});

addEventListener("dragover", (event) => {
  if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
});
addEventListener("drop", (event) => {
  const [file, ...others] = event.dataTransfer?.files ?? [];
  if (!file) return;
  event.preventDefault();
  if (input.tab !== "check" && others.length === 0 && !/\.(zap|huf)$/i.test(file.name)) {
    input.open({ kind: "file", file });
  } else {
    input.choose("check");
    check.take([file, ...others], event.target);
  }
});

input.readAddress();
