// What the user gives: the tabs, their fields, the choices, and the address that shares them.

import { button, find, say } from "../dom";
import type { Choices, Source } from "../model";

const TABS = ["text", "counts", "serial", "check"] as const;
type Tab = (typeof TABS)[number];
/** Some programs cut a longer address. */
const MOST_ADDRESS_CHARACTERS = 2000;

const radio = (tab: Tab) => find(`tab-${tab}`, HTMLInputElement);
const field = (name: string) => find(`typed-${name}`, HTMLTextAreaElement);
const select = (name: keyof Choices) => find(name, HTMLSelectElement);

export class Input {
  /** A file that is shown in place of what is typed. */
  private opened: Source | undefined;
  private readonly shareStatus = find("share-status", HTMLElement);
  private addressTimer: number | undefined;

  constructor(private readonly onChange: (source: Source, choices: Choices) => void) {
    for (const tab of TABS) radio(tab).addEventListener("change", () => this.choose(tab));
    for (const name of ["text", "counts", "serial", "bits"])
      field(name).addEventListener("input", () => this.open(undefined));
    for (const name of ["ties", "edition"] as const)
      select(name).addEventListener("change", () => this.open(this.opened));
    const picker = find("open-file", HTMLInputElement);
    picker.addEventListener("change", () => {
      const file = picker.files?.[0];
      if (file) this.open({ kind: "file", file });
      // The same file can then be chosen again once it has changed.
      picker.value = "";
    });
    button("open", () => picker.click());
    button("share", () => void this.share());
    addEventListener("hashchange", () => this.readAddress());
  }

  get tab(): Tab {
    return TABS.find((tab) => radio(tab).checked) ?? "text";
  }

  choose(tab: Tab): void {
    radio(tab).checked = true;
    for (const other of TABS) find(`panel-${other}`, HTMLElement).hidden = other !== tab;
    if (tab !== "check") this.open(undefined);
  }

  open(file: Source | undefined): void {
    this.opened = file;
    say(this.shareStatus, null);
    // Browsers limit how often the address may change.
    clearTimeout(this.addressTimer);
    this.addressTimer = window.setTimeout(() => this.writeAddress(), 300);
    this.onChange(file ?? this.typed(), this.choices());
  }

  readAddress(): void {
    const given = new URLSearchParams(location.hash.slice(1));
    for (const name of ["text", "counts", "serial", "bits"])
      field(name).value = given.get(name) ?? field(name).value;
    for (const menu of [select("ties"), select("edition")]) {
      menu.selectedIndex = Math.max(
        0,
        [...menu.options].findIndex(({ value }) => value === given.get(menu.id)),
      );
    }
    this.choose(TABS.find((tab) => tab !== "check" && given.has(tab)) ?? "text");
  }

  private typed(): Source & { kind: "text" | "counts" | "serial" } {
    switch (this.tab) {
      case "counts":
        return { kind: "counts", counts: field("counts").value };
      case "serial":
        return { kind: "serial", serial: field("serial").value, bits: field("bits").value };
      default:
        return { kind: "text", text: field("text").value };
    }
  }

  private choices(): Choices {
    return { ties: select("ties").value, edition: select("edition").value };
  }

  /** Returns whether the address now holds the example. */
  private writeAddress(): boolean {
    const parts = new URLSearchParams({ ...this.typed(), ...this.choices() });
    parts.delete("kind");
    const fits = !this.opened && parts.toString().length <= MOST_ADDRESS_CHARACTERS;
    history.replaceState(null, "", location.href.replace(/#.*/, "") + (fits ? `#${parts.toString()}` : ""));
    return fits;
  }

  private async share(): Promise<void> {
    if (!this.writeAddress()) {
      say(
        this.shareStatus,
        this.opened ? "A file never goes into a link" : "This example is too long for a link",
      );
      return;
    }
    try {
      await navigator.clipboard.writeText(location.href);
      say(this.shareStatus, "The link is copied");
    } catch {
      say(this.shareStatus, "Copy the link from the address bar");
    }
  }
}
