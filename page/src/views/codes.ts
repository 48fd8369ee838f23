// The table of counts and codes, with the commonest character first.

import { html, idUnder, update } from "../dom";
import type { Focus, Lesson } from "../lesson";
import type { Point, View } from "./view";

export class Codes implements View {
  private readonly body: HTMLTableSectionElement;
  private lesson: Lesson | undefined;
  private lit: Element | null = null;

  constructor(
    private readonly box: HTMLElement,
    private readonly point: Point,
  ) {
    this.body = box.querySelector("tbody") ?? html("tbody");
    box.addEventListener("pointerover", (event) => this.pointAt(idUnder(event)));
    box.addEventListener("keydown", (event) => {
      const neighbour = { ArrowDown: "nextElementSibling", ArrowUp: "previousElementSibling" } as const;
      if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
      event.preventDefault();
      const row = this.lit ? this.lit[neighbour[event.key]] : this.body.firstElementChild;
      if (row) this.pointAt(Number(row.getAttribute("data-id")));
      this.reveal();
    });
  }

  show(lesson: Lesson): void {
    [this.lesson, this.lit] = [lesson, null];
    const leaves = [...lesson.facts.nodes.entries()].filter(([, node]) => node.label);
    leaves.sort(([, a], [, b]) => b.weight - a.weight || (a.byte ?? 256) - (b.byte ?? 256));
    const rows = leaves.map(([id, { label = "", weight, code }]) => {
      const cells = [
        html("th", { scope: "row" }, label),
        html("td", {}, String(weight)),
        html("td", {}, code),
      ];
      return html("tr", { "data-id": id }, ...cells);
    });
    update(this.body, rows);
  }

  light(focus: Focus | undefined, isOwn: boolean): void {
    this.lit?.classList.remove("lit");
    this.lit = this.body.querySelector(`[data-id="${focus?.node ?? -1}"]`);
    this.lit?.classList.add("lit");
    if (!isOwn) this.reveal();
  }

  private pointAt(node: number | undefined): void {
    if (this.lesson && node !== undefined) this.point(this.lesson.focusOnNode(node));
  }

  /** `scrollIntoView` would move the whole page too. */
  private reveal(): void {
    if (!this.lit) return;
    const [row, box] = [this.lit.getBoundingClientRect(), this.box.getBoundingClientRect()];
    this.box.scrollTop += Math.min(0, row.top - row.height - box.top) + Math.max(0, row.bottom - box.bottom);
  }
}
