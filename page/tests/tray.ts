// Working the tray as a user does, and holding its verdicts to the command's.

import assert from "node:assert/strict";
import { basename, dirname } from "node:path";
import type { Page } from "playwright-core";
import { settled } from "./browser";
import { run } from "./commands";

/** What the page shows for one file of the tray. */
export interface Row {
  name: string;
  about: string;
  /** It is empty if the user is asked for it. */
  role: string;
  /** The names of the files that it was checked with. */
  original: string | undefined;
  table: string | undefined;
  headline: string;
  question: string;
  words: string;
  noteKinds: string[];
}

/** Drags files or folders from the disk on to the page, and does not wait for their verdicts. */
export async function startDrop(page: Page, ...files: string[]): Promise<void> {
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files, dragOperationsMask: 1 };
  const dropped = await page.evaluateHandle(() => ({
    promise: new Promise<void>((done) => addEventListener("drop", () => done(), { once: true })),
  }));
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await session.send("Input.dispatchDragEvent", { type, x: 5, y: 5, data });
  }
  await dropped.evaluate(({ promise }) => promise);
  await session.detach();
}

export async function drop(page: Page, ...files: string[]): Promise<void> {
  await startDrop(page, ...files);
  await settled(page);
}

/** Goes to the checking screen, and adds files with the browser's chooser. */
export async function choose(page: Page, ...files: string[]): Promise<void> {
  await page.check("#tab-check");
  await page.setInputFiles("#check-files", files);
  await settled(page);
}

export async function press(page: Page, button: string): Promise<void> {
  await page.getByRole("button", { name: button, exact: true }).click();
  await settled(page);
}

/** Picks the option `label` from the menu that a screen reader calls `menu`. */
export async function pick(page: Page, menu: string, label: string): Promise<void> {
  await page.getByRole("combobox", { name: menu, exact: true }).selectOption({ label });
  await settled(page);
}

export function rows(page: Page): Promise<Row[]> {
  return page.locator("#tray > li").evaluateAll((items: HTMLElement[]) =>
    items.map((item) => {
      const text = (selector: string) => item.querySelector(selector)?.textContent ?? "";
      const value = (selector: string) => item.querySelector<HTMLSelectElement>(selector)?.value ?? "";
      const partner = (selector: string) => /^file:(.*)/s.exec(value(selector))?.[1];
      return {
        name: item.dataset.name ?? "",
        about: text(".about"),
        role: value(".role select"),
        original: partner(".its-original select"),
        table: partner(".its-table select"),
        headline: text(".headline"),
        question: text(".question"),
        words: text(".words"),
        noteKinds: item.querySelector<HTMLElement>(".words")?.dataset.noteKinds?.match(/\S+/g) ?? [],
      };
    }),
  );
}

export async function row(page: Page, name: string): Promise<Row> {
  const found = (await rows(page)).find((row) => row.name === name);
  assert.ok(found, `${name} is not in the tray`);
  return found;
}

interface Report {
  verdict: "ok" | "wrong" | "trouble";
  note_kinds?: string[];
}

const EXIT_CODES: Record<Report["verdict"], number> = { ok: 0, wrong: 1, trouble: 2 };
const FLAG = /(^|\s)--[a-z]/;

/**
 * Gives `zaplab check` each checked file with the partners that the page says it used, and asserts
 * that the two agree. Returns how many verdicts it compared.
 */
export async function assertVerdictsAreTheCommands(
  page: Page,
  pathOf: (name: string) => string,
): Promise<number> {
  const all = await rows(page);
  const checked = all.filter(({ words }) => words !== "");
  for (const { name, original, table, headline, words, noteKinds } of checked) {
    const isList = all.some((row) => row.name === original && row.role === "list");
    const given = [
      ...(original === undefined ? [] : [isList ? "--frequencies" : "--original", pathOf(original)]),
      ...(table === undefined ? [] : ["--table", pathOf(table)]),
      basename(pathOf(name)),
    ];
    const check = (...flags: string[]) => run(dirname(pathOf(name)), "zaplab", "check", ...flags, ...given);
    const context = `zaplab check ${given.join(" ")}\n${words}`;

    const { status, stdout } = check("--json");
    const [report] = JSON.parse(stdout.toString()) as [Report];
    assert.equal(status, EXIT_CODES[report.verdict], context);
    const label = { ok: original ? "Right." : "Not compared.", wrong: "Wrong.", trouble: "Not checked." };
    assert.ok(headline.includes(label[report.verdict]), `${headline}\n${context}`);
    assert.deepEqual(noteKinds, report.note_kinds ?? [], context);

    // Where the command names a flag, the page has words of its own.
    const expected = check().stdout.toString().trimEnd().split("\n");
    const comparable = (lines: string[]) =>
      lines.map((line, at) => (FLAG.test(expected[at] ?? "") ? line.split(":")[0] : line));
    assert.deepEqual(comparable(words.split("\n")), comparable(expected), context);
    assert.doesNotMatch(words, FLAG, context);
  }
  return checked.length;
}
