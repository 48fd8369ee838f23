// Which part of a drawing is in its frame. The user pans and zooms it, by dragging, pinching, the wheel
// and the buttons, and it follows the steps. Like a scroll position, this is not part of the page's state.

import { MARGIN, type Point } from "../lesson/forest";

const MOST_SCALE = 3;
/** A small drawing is enlarged no more than this to fill its frame. */
const MOST_FITTED_SCALE = 1.5;
/** Below this scale a label cannot be read, so the frame closes in on what it should show. */
const LEAST_READABLE_SCALE = 0.65;
const CLOSE_SCALE = 0.85;
/** A press that moves less than this is a click. */
const LEAST_DRAG_PIXELS = 6;

export class Viewport {
  /** Whether the last press moved the drawing, and so was no click. */
  wasDragged = false;
  private drawingSize: Point = { x: 1, y: 1 };
  /** The frame's size is remembered, since measuring it would make the browser lay out the page. */
  private frameSize: Point = { x: 0, y: 0 };
  private sight: Point[] = [];
  private offset: Point = { x: 0, y: 0 };
  private scale = 1;
  /** Whether the user has chosen the scale, which is then kept. */
  private isMovedByUser = false;
  private readonly pointers = new Map<number, Point>();
  private readonly listeners = new AbortController();
  private readonly observer = new ResizeObserver(() => {
    this.frameSize = { x: this.frame.clientWidth, y: this.frame.clientHeight };
    this.show(this.drawingSize, this.sight, false);
  });

  constructor(
    private readonly frame: HTMLElement,
    private readonly drawing: SVGGElement,
  ) {
    const { signal } = this.listeners;
    frame.addEventListener("pointerdown", (event) => this.press(event), { signal });
    frame.addEventListener("wheel", (event) => this.wheel(event), { signal, passive: false });
    addEventListener("pointermove", (event) => this.drag(event), { signal });
    for (const type of ["pointerup", "pointercancel"] as const) {
      addEventListener(type, (event) => this.pointers.delete(event.pointerId), { signal });
    }
    this.observer.observe(frame);
  }

  dispose(): void {
    this.listeners.abort();
    this.observer.disconnect();
  }

  /** Drops the user's panning and zooming, as for a new drawing. */
  forgetUserMoves(): void {
    this.isMovedByUser = false;
  }

  /** Shows all of a drawing if it can be read that way, and otherwise the points in `sight`. */
  show(drawingSize: Point, sight: Point[], glides = true): void {
    this.drawingSize = drawingSize;
    this.sight = sight;
    const showsAll = sight.length === 0 || this.fittedScale >= LEAST_READABLE_SCALE;
    if (!this.isMovedByUser && showsAll) this.centreAll();
    else if (sight.length > 0) this.follow(sight);
    this.apply(glides && sight.length > 0);
  }

  fit(): void {
    this.isMovedByUser = true;
    this.centreAll();
    this.apply(true);
  }

  zoom(factor: number, about: Point = { x: this.frameSize.x / 2, y: this.frameSize.y / 2 }): void {
    const scale = clamp(this.scale * factor, Math.min(this.fittedScale, 0.5), MOST_SCALE);
    const growth = scale / this.scale;
    this.scale = scale;
    this.pan((about.x - this.offset.x) * (1 - growth), (about.y - this.offset.y) * (1 - growth));
  }

  pan(x: number, y: number): void {
    this.isMovedByUser = true;
    this.offset = { x: this.offset.x + x, y: this.offset.y + y };
    this.apply(false);
  }

  private get fittedScale(): number {
    return this.scaleToFit(this.drawingSize, MOST_FITTED_SCALE);
  }

  private scaleToFit(size: Point, most: number): number {
    // The frame has no size until it has been laid out.
    return Math.min(most, this.frameSize.x / size.x, this.frameSize.y / size.y) || most;
  }

  private centreAll(): void {
    this.scale = this.fittedScale;
    const centre = (axis: keyof Point) => (this.frameSize[axis] - this.drawingSize[axis] * this.scale) / 2;
    this.offset = { x: centre("x"), y: centre("y") };
  }

  /** Brings `points` into the frame. If they are there already, nothing moves. */
  private follow(points: Point[]): void {
    const low = (axis: keyof Point) => Math.min(...points.map((point) => point[axis])) - MARGIN;
    const high = (axis: keyof Point) => Math.max(...points.map((point) => point[axis])) + MARGIN;
    const size = { x: high("x") - low("x"), y: high("y") - low("y") };
    const scale = this.scaleToFit(size, this.isMovedByUser ? this.scale : CLOSE_SCALE);
    const offsetFor = (axis: keyof Point) => {
      const frame = this.frameSize[axis];
      const old = this.offset[axis];
      if (scale === this.scale && old + low(axis) * scale >= 0 && old + high(axis) * scale <= frame)
        return old;
      const centred = (frame - (low(axis) + high(axis)) * scale) / 2;
      // No room is spent on what lies beyond the drawing's edge.
      const spare = frame - this.drawingSize[axis] * scale;
      return spare > 0 ? spare / 2 : clamp(centred, spare, 0);
    };
    this.offset = { x: offsetFor("x"), y: offsetFor("y") };
    this.scale = scale;
  }

  private pointOf(event: MouseEvent): Point {
    const { left, top } = this.frame.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  private press(event: PointerEvent): void {
    this.wasDragged = false;
    if (event.button === 0) this.pointers.set(event.pointerId, this.pointOf(event));
  }

  private wheel(event: WheelEvent): void {
    // The wheel alone scrolls the page. A pinch on a touchpad comes with the Control key.
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.zoom(Math.exp(-clamp(event.deltaY, -30, 30) / 100), this.pointOf(event));
  }

  private drag(event: PointerEvent): void {
    const before = this.pointers.get(event.pointerId);
    if (!before) return;
    const now = this.pointOf(event);
    const [, other] = [...this.pointers].find(([id]) => id !== event.pointerId) ?? [];
    if (!this.wasDragged && !other) {
      // One finger that sets out up or down is scrolling the page.
      const moved = event.pointerType === "touch" ? Math.abs(now.x - before.x) : distance(now, before);
      if (moved < LEAST_DRAG_PIXELS) return;
    }
    this.wasDragged = true;
    this.pointers.set(event.pointerId, now);
    if (other) this.zoom(distance(other, now) / distance(other, before), other);
    else this.pan(now.x - before.x, now.y - before.y);
  }

  private apply(glides: boolean): void {
    this.drawing.classList.toggle("glides", glides);
    this.drawing.style.transform = `translate(${this.offset.x}px, ${this.offset.y}px) scale(${this.scale})`;
  }
}

function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(value, most));
}

/** It is never 0, so that it can divide. */
function distance(from: Point, to: Point): number {
  return Math.max(1, Math.hypot(from.x - to.x, from.y - to.y));
}
