// A scrolling grid of small cells, of which only those in sight exist. The arrow keys move in it.

import { html, idUnder } from "../dom";
import type { Focus, Lesson } from "../lesson";
import type { Point, View } from "./view";

const ROW_PIXELS = 30;
const MOST_ROWS_SHOWN = 6;
/** Browsers cannot make an element as tall as a large file needs, so beyond this the scroll bar is scaled. */
const MOST_PIXELS = 4_000_000;

export interface Cell {
  text: string;
  /** What a screen reader says. */
  name: string;
  classes: (string | false)[];
}

/** What one grid has in its cells. */
export interface Content {
  cellPixels: number;
  length(lesson: Lesson): number;
  cell(lesson: Lesson, at: number, focus: Focus | undefined): Cell;
  focusOn(lesson: Lesson, at: number): Focus;
  /** The cell to bring into sight for `focus`. */
  placeOf(lesson: Lesson, focus: Focus): number | undefined;
}

export class Cells implements View {
  private readonly rows = html("div", { class: "rows", role: "presentation" });
  private readonly track = html("div", { role: "presentation" }, this.rows);
  private lesson: Lesson | undefined;
  private focus: Focus | undefined;
  private length = 0;
  private columns = 1;
  private firstRow = 0;
  private cursor = 0;
  /** The scroll position that this last set itself, which may stand for many rows. */
  private ownScroll = 0;

  constructor(
    private readonly box: HTMLElement,
    private readonly content: Content,
    private readonly point: Point,
  ) {
    box.append(this.track);
    box.addEventListener("scroll", () => this.followScroll());
    box.addEventListener("keydown", (event) => this.move(event));
    box.addEventListener("focus", () => {
      if (box.matches(":focus-visible")) this.pointAt(this.cursor);
    });
    for (const type of ["pointermove", "pointerdown"]) {
      box.addEventListener(type, (event) => {
        const at = idUnder(event);
        if (at !== undefined && (at !== this.cursor || !this.rows.querySelector(".lit[aria-selected=true]")))
          this.pointAt(at);
      });
    }
    new ResizeObserver(([entry]) => {
      const columns = Math.max(1, Math.floor((entry?.contentRect.width ?? 0) / content.cellPixels));
      if (columns === this.columns) return;
      this.columns = columns;
      // Changing the height from inside the observer would make it report a loop.
      requestAnimationFrame(() => this.lay());
    }).observe(box);
  }

  show(lesson: Lesson): void {
    [this.lesson, this.focus, this.length] = [lesson, undefined, this.content.length(lesson)];
    this.cursor = this.firstRow = 0;
    this.lay();
  }

  light(focus: Focus | undefined, isOwn: boolean): void {
    this.focus = focus;
    const place = focus && this.lesson && !isOwn ? this.content.placeOf(this.lesson, focus) : undefined;
    if (place !== undefined) this.reveal((this.cursor = place));
    this.draw();
  }

  private get hiddenRows(): number {
    return Math.max(0, Math.ceil(this.length / this.columns) - MOST_ROWS_SHOWN);
  }

  private get scrollPixels(): number {
    return Math.min(MOST_PIXELS, this.hiddenRows * ROW_PIXELS);
  }

  private lay(): void {
    const shownPixels =
      Math.min(MOST_ROWS_SHOWN, Math.max(1, Math.ceil(this.length / this.columns))) * ROW_PIXELS;
    this.box.style.height = `${shownPixels}px`;
    this.track.style.height = `${shownPixels + this.scrollPixels}px`;
    this.rows.style.gridTemplateColumns = `repeat(${this.columns}, ${this.content.cellPixels}px)`;
    this.rows.style.gridAutoRows = `${ROW_PIXELS}px`;
    this.box.hidden = this.length === 0;
    this.scrollTo(Math.min(this.firstRow, this.hiddenRows));
    this.draw();
  }

  private scrollTo(row: number): void {
    this.firstRow = row;
    // Touching `scrollTop` makes the browser lay out the page, which would slow down typing.
    if (row === 0 && this.ownScroll === 0) return;
    this.box.scrollTop = (row / Math.max(1, this.hiddenRows)) * this.scrollPixels;
    this.ownScroll = this.box.scrollTop;
  }

  private followScroll(): void {
    if (this.box.scrollTop === this.ownScroll) return;
    this.ownScroll = this.box.scrollTop;
    this.firstRow = Math.min(
      this.hiddenRows,
      Math.round((this.ownScroll / Math.max(1, this.scrollPixels)) * this.hiddenRows),
    );
    this.draw();
  }

  private reveal(at: number): void {
    const row = Math.floor(at / this.columns);
    const first = Math.min(Math.max(this.firstRow, row + 1 - MOST_ROWS_SHOWN), row, this.hiddenRows);
    if (first !== this.firstRow) this.scrollTo(first);
  }

  private pointAt(at: number): void {
    if (!this.lesson || this.length === 0) return;
    this.cursor = Math.max(0, Math.min(at, this.length - 1));
    this.reveal(this.cursor);
    this.point(this.content.focusOn(this.lesson, this.cursor));
  }

  private move(event: KeyboardEvent): void {
    const [row, page] = [this.columns, this.columns * MOST_ROWS_SHOWN];
    const distances: Record<string, number> = {
      ArrowLeft: -1,
      ArrowRight: 1,
      ArrowUp: -row,
      ArrowDown: row,
      PageUp: -page,
      PageDown: page,
      Home: -Infinity,
      End: Infinity,
    };
    const distance = distances[event.key];
    if (distance === undefined || event.altKey) return;
    event.preventDefault();
    this.pointAt(this.cursor + distance);
  }

  /** The elements are reused, since replacing the one under a finger would end its gesture. */
  private draw(): void {
    const { lesson, rows, box } = this;
    if (!lesson) return;
    const first = this.firstRow * this.columns;
    const count = Math.max(0, Math.min(this.length - first, MOST_ROWS_SHOWN * this.columns));
    while (rows.children.length > count) rows.lastElementChild?.remove();
    box.removeAttribute("aria-activedescendant");
    for (let at = first; at < first + count; at++) {
      const { text, name, classes } = this.content.cell(lesson, at, this.focus);
      const element = rows.children[at - first] ?? rows.appendChild(html("span", { role: "option" }));
      const attributes = {
        id: `${box.id}-${at}`,
        class: classes.filter(Boolean).join(" "),
        "data-id": at,
        "aria-label": name,
        "aria-posinset": at + 1,
        "aria-setsize": this.length,
        "aria-selected": at === this.cursor,
      };
      for (const [key, value] of Object.entries(attributes)) {
        if (element.getAttribute(key) !== String(value)) element.setAttribute(key, String(value));
      }
      if (element.textContent !== text) element.textContent = text;
      if (at === this.cursor) box.setAttribute("aria-activedescendant", element.id);
    }
  }
}
