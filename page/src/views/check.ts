// Choosing files to check, and their verdicts.

import { button, find, html, say } from "../dom";
import { Engine } from "../engine";
import { type Focus, type Lesson, quantity } from "../lesson";
import type { Verdict } from "../model";

/** Finds a fault in a file that has been opened. */
export type Jump = (lesson: Lesson) => Focus;

const SIGNS = { ok: "✓", wrong: "✗", trouble: "!" };
const BIT_STRING_FORMATS = ["words", "huffencode", "spec", "legend"];

function jumpTo({ json }: Verdict): Jump | undefined {
  const { kind, offset, bit } = json.faults?.[0] ?? {};
  if (bit !== undefined)
    return (lesson) => lesson.focusOnBit(Math.min(bit, Math.max(0, lesson.bitCount - 1)));
  if (offset === undefined) return undefined;
  return (lesson) => {
    const [length, focusOn] =
      kind === "differs"
        ? [lesson.data.text.length, (at: number) => lesson.focusOnCharacter(at)]
        : [lesson.data.file.length, (at: number) => lesson.focusOnByte(at)];
    // Where something is missing, the last that is there is lit.
    return { ...focusOn(Math.max(0, Math.min(offset, length - 1))), words: focusOn(offset).words };
  };
}

export class Check {
  private readonly list = find("verdicts", HTMLElement);
  private readonly status = find("check-status", HTMLElement);
  private readonly pickers = ["check-files", "check-original", "check-frequencies"].map((id) =>
    find(id, HTMLInputElement),
  );
  private readonly engine = new Engine<"check">(
    (verdicts) => this.show(verdicts),
    (problem) => say(this.status, problem),
  );
  private files: File[] = [];

  constructor(private readonly open: (file: File, jump: Jump | undefined, isAsked: boolean) => void) {
    for (const picker of this.pickers) picker.addEventListener("change", () => this.run());
    button("check-clear", () => {
      for (const picker of this.pickers) picker.value = "";
      this.run();
    });
  }

  /** Takes dropped files. Among several, a lone `.txt` is the original, unless they look like the symbols course's. */
  take(dropped: File[], target: EventTarget | null): void {
    const [files, original] = this.pickers;
    const aimed = this.pickers.find(
      (picker) => target instanceof Node && picker.parentElement?.contains(target),
    );
    const texts = dropped.filter(({ name }) => /\.txt$/i.test(name) && !/spec|legend/i.test(name));
    const isOriginal = (file: File) =>
      texts.length === 1 && file === texts[0] && (dropped.length > 1 || this.files.length > 0);
    const put = (picker: HTMLInputElement | undefined, chosen: File[]) => {
      const transfer = new DataTransfer();
      for (const file of chosen) transfer.items.add(file);
      if (picker && chosen.length > 0) picker.files = transfer.files;
    };
    if (aimed && aimed !== files) {
      put(aimed, dropped.slice(0, 1));
    } else {
      put(original, dropped.filter(isOriginal));
      put(
        files,
        dropped.filter((file) => !isOriginal(file)),
      );
    }
    this.run();
  }

  private run(): void {
    const [files = [], originals = [], lists = []] = this.pickers.map((picker) => [...(picker.files ?? [])]);
    this.files = files;
    this.list.replaceChildren();
    say(this.status, files.length > 0 ? "Checking" : null);
    this.engine.ask({ job: "check", files, original: originals[0], frequencies: lists[0] });
  }

  private show(verdicts: Verdict[]): void {
    const passes = verdicts.filter(({ json }) => json.verdict === "ok").length;
    say(this.status, verdicts.length > 0 ? `${passes} of ${quantity(verdicts.length, "file")} passed` : null);
    const items = verdicts.map((verdict, index) => {
      const [file, { json, words }] = [this.files[index], verdict];
      const sign = html("span", { class: "sign", "aria-hidden": "true" }, SIGNS[json.verdict]);
      const item = html("li", { class: json.verdict }, sign, html("pre", {}, words.trimEnd()));
      if (!file || json.verdict === "trouble" || BIT_STRING_FORMATS.includes(json.format ?? "")) return item;
      const jump = jumpTo(verdict);
      const action = jump ? "Show the fault" : "Show the file";
      const show = item.appendChild(
        html("button", { type: "button", "aria-label": `${action}: ${file.name}` }, action),
      );
      show.addEventListener("click", () => this.open(file, jump, true));
      if (verdicts.length === 1) this.open(file, jump, false);
      return item;
    });
    this.list.replaceChildren(...items);
  }
}
