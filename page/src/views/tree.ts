// The tree, with its root at the top and 0 to the left.

import { button, idUnder, svg, update } from "../dom";
import type { Focus, Lesson } from "../lesson";
import { glyph } from "./text";
import type { Point, View } from "./view";
import { type Place, Viewport } from "./viewport";

const LEVEL = 62;
const MARGIN = 30;
const CHARACTER = 9;
/** The least scale at which a label can be read. */
const READABLE_SCALE = 0.7;

interface Drawn extends Place {
  parent?: number;
}

export class Tree implements View {
  private readonly drawing = svg("g");
  private readonly viewport: Viewport;
  private lesson: Lesson | undefined;
  private drawn: Drawn[] = [];
  private current: number | undefined;

  constructor(
    frame: HTMLElement,
    private readonly point: Point,
  ) {
    frame.append(svg("svg", { "aria-hidden": "true" }, this.drawing));
    this.viewport = new Viewport(frame, this.drawing);
    frame.addEventListener("pointerover", (event) => this.pointAt(idUnder(event)));
    frame.addEventListener("keydown", (event) => this.move(event));
    frame.addEventListener("focus", () => {
      if (frame.matches(":focus-visible")) this.pointAt(this.current ?? this.lesson?.root);
    });
    button("zoom-in", () => this.viewport.zoom(1.5));
    button("zoom-out", () => this.viewport.zoom(1 / 1.5));
    button("zoom-fit", () => this.viewport.fit());
  }

  show(lesson: Lesson): void {
    [this.lesson, this.drawn, this.current] = [lesson, [], undefined];
    const [edges, shapes, size] = [svg("g"), svg("g"), { x: MARGIN, y: 0 }];
    const draw = (id: number, y: number): Drawn => {
      const { children, label, weight } = lesson.node(id);
      const text = label ? glyph(label) : String(weight);
      const width = Math.max(30, text.length * CHARACTER + 14);
      const below = children?.map((child) => draw(child, y + LEVEL)) ?? [];
      // A leaf takes the next free column, and a parent stands midway between its children.
      const column = below.length > 0 ? 0 : Math.max(width, String(weight).length * CHARACTER) + 14;
      const x = below.reduce((sum, child) => sum + child.x / 2, 0) || size.x + column / 2;
      [size.x, size.y] = [size.x + column, Math.max(size.y, y + MARGIN + 16)];
      below.forEach((child, bit) => {
        const line = svg("line", { x1: x, y1: y, x2: child.x, y2: child.y });
        const digit = svg(
          "text",
          { x: (x + child.x) / 2 + (bit ? 8 : -8), y: y + LEVEL / 2 - 7 },
          String(bit),
        );
        child.parent = id;
        edges.append(svg("g", { class: "edge", "data-to": children?.[bit] ?? 0 }, line, digit));
      });
      const box = svg("rect", { x: x - width / 2, y: y - 15, width, height: 30, rx: label ? 5 : 15 });
      const shape = svg(
        "g",
        { class: label ? "node leaf" : "node", "data-id": id },
        box,
        svg("text", { x, y }, text),
      );
      if (label) shape.append(svg("text", { class: "count", x, y: y + 27 }, String(weight)));
      shapes.append(shape);
      return (this.drawn[id] = { x, y });
    };
    if (lesson.root >= 0) draw(lesson.root, MARGIN);
    update(this.drawing, [edges, shapes]);
    this.viewport.fit({ x: size.x + MARGIN, y: Math.max(1, size.y) });
  }

  /** Shows only the nodes whose ids are below `count`, as while the tree is being built. */
  showUpTo(count: number): void {
    for (const part of this.drawing.querySelectorAll<SVGGElement>(".node, .edge")) {
      const id = part.dataset.id ?? this.drawn[Number(part.dataset.to)]?.parent;
      part.classList.toggle("unbuilt", Number(id) >= count);
    }
  }

  light(focus: Focus | undefined, isOwn: boolean): void {
    for (const lit of this.drawing.querySelectorAll(".lit")) lit.classList.remove("lit");
    this.current = focus?.node;
    const drawn = this.drawn[this.current ?? -1];
    const light = (selector: string) => this.drawing.querySelector(selector)?.classList.add("lit");
    if (drawn) light(`[data-id="${this.current ?? 0}"]`);
    for (let id = this.current; id !== undefined; id = this.drawn[id]?.parent) light(`[data-to="${id}"]`);
    if (drawn && !isOwn) this.viewport.reveal(drawn, READABLE_SCALE);
  }

  private pointAt(node: number | undefined): void {
    if (this.lesson && node !== undefined && node >= 0) this.point(this.lesson.focusOnNode(node));
  }

  private move(event: KeyboardEvent): void {
    const id = this.current ?? this.lesson?.root ?? 0;
    const children = this.lesson?.node(id).children;
    const go = (node: number | undefined, x: number, y: number) => () => {
      const drawn = this.drawn[node ?? id];
      if (event.shiftKey) {
        this.viewport.pan(60 * x, 60 * y);
      } else if (drawn) {
        this.pointAt(node ?? id);
        this.viewport.reveal(drawn, READABLE_SCALE);
      }
    };
    const actions: Record<string, () => void> = {
      ArrowLeft: go(children?.[0], 1, 0),
      ArrowRight: go(children?.[1], -1, 0),
      ArrowDown: go(children?.[0], 0, -1),
      ArrowUp: go(this.drawn[id]?.parent, 0, 1),
      Home: go(this.lesson?.root, 0, 0),
      "+": () => this.viewport.zoom(1.5),
      "-": () => this.viewport.zoom(1 / 1.5),
    };
    const action = actions[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
