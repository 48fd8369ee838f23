// Random visits. After each action the page must show what a fresh page shows for the same state, and
// its verdicts must be the command's. ZAP_VISITS=100 makes more of them than the usual few.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { ADDRESS, settled } from "./browser";
import { golden, link, travel, type, visit, write, zapped } from "./harness";
import { LIST, POOR_SPEC, RECIPE, RIGHT_SPEC, SQUEEZED, STORY } from "./samples";
import { assertVerdictsAreTheCommands, choose, drop, pick, press, rows } from "./tray";

const VISITS = Number(process.env.ZAP_VISITS ?? 3);
const ACTIONS_IN_A_VISIT = 20;

interface Sample {
  name: string;
  path: string;
  /** The name of the file that it was made from. */
  source: string | undefined;
}

const course = (name: string) => readFileSync(join(golden, "courses", name));
/** Two have the same name, as a file has before and after it is mended. */
const SAMPLES = (
  [
    ["story.txt", STORY],
    ["inspector.txt", RECIPE],
    ["out.zap", zapped(SQUEEZED), "story.txt"],
    ["out.zap", zapped(STORY), "story.txt"],
    ["story.zap", zapped(RECIPE), "inspector.txt"],
    ["cut", zapped(STORY).subarray(0, -1), "story.txt"],
    ["freq.txt", LIST],
    ["right.txt", RIGHT_SPEC, "freq.txt"],
    ["poor.txt", POOR_SPEC, "freq.txt"],
    ["words.code", course("story.code")],
    ["words.hdr", course("story.hdr")],
    ["photo.png", Buffer.from("\x89PNG\r\n\x1a\n", "latin1")],
  ] satisfies [string, string | Buffer, string?][]
).map(([name, contents, source], at): Sample => ({ name, path: write(`${at}/${name}`, contents), source }));

const TYPED = {
  text: ["BaNana", "", "é \t\\\n", "mississippi river"],
  counts: ["a: 3\nb: 1\nc: 1", "a: 1\na: 2", "a: 2000000\nb: 1"],
  bits: ["00101", "10 000", "2"],
};

/** What Back and Forward bring back. */
interface Place {
  screen: "text" | "counts" | "serial" | "check";
  typed: { text: string; counts: string; bits: string };
  ties: string;
  mode: string;
  step: number;
  /** The label of the button that showed a file of the tray. */
  shownBy?: string;
}

/** The state that the page should be in. It is worked out here, without asking the page. */
class Visit {
  private place: Place = {
    screen: "text",
    typed: { text: "abracadabra", counts: "a: 1", bits: "10" },
    ties: "stable",
    mode: "whole",
    step: 0,
  };
  /** The place of each of the browser's entries, by its index. */
  private readonly places = new Map<number, Place>();
  private tray: Sample[] = [];
  /** The roles that the user has chosen, by the files' names. */
  private readonly roles = new Map<string, string>();
  readonly log: string[] = [];

  constructor(
    private readonly page: Page,
    private seed: number,
  ) {}

  /** Brings a page straight to this state. */
  async recreateIn(page: Page): Promise<void> {
    const { screen, typed, ties, mode, step, shownBy } = this.place;
    const fields = { text: { text: typed.text }, counts: { counts: typed.counts } };
    const serial = { serial: "IIILaLbILeLfILcLd", bits: typed.bits };
    await page.goto("about:blank");
    if (screen !== "check") {
      await page.goto(ADDRESS + link({ ...{ ...fields, serial }[screen], ties, mode, step: String(step) }));
      await settled(page);
      return;
    }
    await page.goto(`${ADDRESS}#check`);
    if (this.tray.length > 0) await choose(page, ...this.tray.map(({ path }) => path));
    for (const [name, role] of this.roles) await pick(page, `Role of ${name}`, role);
    if (shownBy !== undefined) await press(page, shownBy);
  }

  async start(): Promise<void> {
    await this.page.goto("about:blank");
    await this.page.goto(ADDRESS + link(this.place.typed));
    await settled(this.page);
    this.places.set((await this.history()).currentIndex, this.place);
  }

  async act(): Promise<void> {
    const { page, place, tray } = this;
    const isChecking = place.screen === "check";
    const { currentIndex, entries } = await this.history();
    const actions = [() => this.add(drop), () => this.changeScreen()];
    if (this.places.has(currentIndex - 1)) actions.push(() => this.travel("back", currentIndex - 1));
    if (currentIndex + 1 < entries.length) actions.push(() => this.travel("forward", currentIndex + 1));
    if (isChecking) actions.push(() => this.add(choose));
    if (isChecking && tray.length > 0)
      actions.push(
        () => this.remove(),
        () => this.changeRole(),
        () => this.show(),
      );
    if (!isChecking)
      actions.push(
        () => this.type(),
        () => this.changeTies(),
      );
    if (!isChecking && (await page.isVisible("#stage")))
      actions.push(
        () => this.step(),
        () => this.step(),
      );
    await this.oneOf(actions)();
    await settled(page);
    this.places.set((await this.history()).currentIndex, this.place);
  }

  /** Each file must be checked against the one that it was made from, if that is there, and no other. */
  async assertVerdicts(): Promise<void> {
    if (this.place.screen !== "check") return;
    const all = await rows(this.page);
    assert.deepEqual(
      all.map(({ name }) => name),
      this.tray.map(({ name }) => name),
    );
    const sampleNamed = (name: string) => this.tray.find((sample) => sample.name === name);
    await assertVerdictsAreTheCommands(this.page, (name) => sampleNamed(name)?.path ?? "");
    for (const { name, original, words } of all) {
      if (words === "" || this.roles.size > 0) continue;
      assert.equal(original, sampleNamed(sampleNamed(name)?.source ?? "")?.name, name);
    }
  }

  private async add(give: typeof drop): Promise<void> {
    const samples = [this.oneOf(SAMPLES), this.oneOf(SAMPLES), this.oneOf(SAMPLES)].filter(
      ({ name }, at, all) => all.findIndex((other) => other.name === name) === at,
    );
    this.log.push(`${give.name} ${samples.map(({ path }) => path).join(" ")}`);
    for (const sample of samples) {
      const at = this.tray.findIndex(({ name }) => name === sample.name);
      this.tray[at < 0 ? this.tray.length : at] = sample;
    }
    this.noteNewTray();
    await give(this.page, ...samples.map(({ path }) => path));
  }

  private async remove(): Promise<void> {
    const { name } = this.oneOf(this.tray);
    const isAll = this.oneOf([true, false, false, false]);
    this.tray = this.tray.filter((sample) => !isAll && sample.name !== name);
    if (isAll) this.roles.clear();
    this.roles.delete(name);
    this.noteNewTray();
    await this.press(isAll ? "Clear" : `Remove ${name}`);
  }

  private async changeRole(): Promise<void> {
    const { name } = this.oneOf(this.tray);
    const role = this.oneOf(["to check", "original", "table", "frequency list"]);
    this.log.push(`give ${name} the role ${role}`);
    this.roles.set(name, role);
    this.noteNewTray();
    await pick(this.page, `Role of ${name}`, role);
  }

  private async show(): Promise<void> {
    const buttons = this.page.locator("#tray").getByRole("button", { name: /^(Show|Replay) / });
    const labels = await buttons.evaluateAll((all) => all.map((button) => button.ariaLabel ?? ""));
    if (labels.length === 0) return;
    const shownBy = this.oneOf(labels);
    this.place = { ...this.place, shownBy };
    await this.press(shownBy);
  }

  private async changeScreen(): Promise<void> {
    const screens = (["text", "counts", "serial", "check"] as const).filter(
      (key) => key !== this.place.screen,
    );
    const screen = this.oneOf(screens);
    const mode = screen === "check" || this.place.mode === "turn" ? "whole" : this.place.mode;
    this.log.push(`go to ${screen}`);
    this.place = { ...this.place, screen, mode, step: 0, shownBy: undefined };
    await this.page.check(`#tab-${screen}`);
  }

  private async type(): Promise<void> {
    const { screen, typed } = this.place;
    const field = screen === "text" || screen === "counts" ? screen : "bits";
    const text = this.oneOf(TYPED[field].filter((text) => text !== typed[field]));
    this.log.push(`type ${JSON.stringify(text)}`);
    this.place = { ...this.place, typed: { ...typed, [field]: text }, step: 0 };
    await type(this.page, field, text);
  }

  private async changeTies(): Promise<void> {
    const ties = this.oneOf(["stable", "reference", "llvm", "newest"]);
    this.log.push(`choose ${ties}`);
    this.place = { ...this.place, ties, step: 0 };
    await this.page.selectOption("#ties", ties);
  }

  /** Takes a step if there is one to take, or else changes the mode. */
  private async step(): Promise<void> {
    if (await this.page.isVisible("#next[aria-disabled=false]")) {
      this.place = { ...this.place, step: this.place.step + 1 };
      return this.press("Next");
    }
    const mode = this.oneOf(["whole", "build", "turn", "decode"].filter((key) => key !== this.place.mode));
    this.log.push(`choose ${mode}`);
    this.place = { ...this.place, mode, step: 0 };
    await this.page.check(`#mode-${mode}`);
  }

  private async travel(direction: "back" | "forward", index: number): Promise<void> {
    this.log.push(direction);
    this.place = this.places.get(index) ?? this.place;
    await travel(this.page, direction);
  }

  private press(button: string): Promise<void> {
    this.log.push(`press ${button}`);
    return press(this.page, button);
  }

  /** A change of the tray leads to the checking screen, and no entry shows a file of the old tray. */
  private noteNewTray(): void {
    this.place = { ...this.place, screen: "check", mode: "whole", step: 0, shownBy: undefined };
    for (const [index, place] of this.places) this.places.set(index, { ...place, shownBy: undefined });
  }

  private async history() {
    const session = await this.page.context().newCDPSession(this.page);
    const history = await session.send("Page.getNavigationHistory");
    await session.detach();
    return history;
  }

  private oneOf<T>(items: T[]): T {
    // Park and Miller's generator.
    this.seed = (this.seed * 48271) % 0x7fffffff;
    const item = items[this.seed % items.length];
    assert.ok(item !== undefined);
    return item;
  }
}

/** The text of the page and the values of its controls, without what depends on how it got there. */
function shownBy(page: Page): Promise<string[]> {
  return page.evaluate(() => {
    const lines: string[] = [];
    for (const element of document.querySelectorAll("main *")) {
      if (element.closest(".replaced, #pointed, [hidden]")) continue;
      const texts = [...element.childNodes].filter((node) => node instanceof Text);
      const words = [
        element.tagName,
        element.id,
        texts
          .map((text) => text.data)
          .join("")
          .trim(),
      ];
      if (element instanceof HTMLInputElement) words.push(element.value, String(element.checked));
      if (element instanceof HTMLSelectElement || element instanceof HTMLTextAreaElement)
        words.push(element.value);
      words.push(...[...element.classList].filter((name) => !["lit", "kin", "glides"].includes(name)));
      lines.push(words.join(" "));
    }
    return lines;
  });
}

for (let seed = 1; seed <= VISITS; seed++) {
  void test(`random visit ${seed}`, async (context) => {
    const [page, fresh] = [await visit(), await visit()];
    const random = new Visit(page, seed * 7919);
    await random.start();
    try {
      for (let action = 0; action < ACTIONS_IN_A_VISIT; action++) {
        await random.act();
        await random.recreateIn(fresh);
        assert.deepEqual(await shownBy(page), await shownBy(fresh));
        await random.assertVerdicts();
      }
    } catch (error) {
      context.diagnostic(random.log.join("\n"));
      throw error;
    }
  });
}
