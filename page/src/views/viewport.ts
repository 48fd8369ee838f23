// Panning and zooming a drawing, by dragging, pinching, the wheel and the buttons.

export interface Place {
  x: number;
  y: number;
}

const MOST_SCALE = 3;
/** A small drawing is enlarged no more than this to fill its frame. */
const MOST_FITTED_SCALE = 1.4;

export class Viewport {
  private size: Place = { x: 1, y: 1 };
  private offset: Place = { x: 0, y: 0 };
  /** The middle of the frame. It is kept, since asking for it would make the browser lay out the page. */
  private middle: Place = { x: 0, y: 0 };
  private scale = 1;
  private isFitted = true;
  private readonly pointers = new Map<number, Place>();

  constructor(
    private readonly frame: HTMLElement,
    private readonly drawing: SVGGElement,
  ) {
    frame.addEventListener("pointerdown", (event) => this.pointers.set(event.pointerId, this.placeOf(event)));
    addEventListener("pointermove", (event) => this.drag(event));
    for (const type of ["pointerup", "pointercancel"] as const)
      addEventListener(type, (event) => this.pointers.delete(event.pointerId));
    frame.addEventListener(
      "wheel",
      (event) => {
        // The wheel alone scrolls the page. A pinch on a touchpad comes with this key.
        if (!event.ctrlKey && !event.metaKey) return;
        event.preventDefault();
        this.zoom(Math.exp(-Math.max(-30, Math.min(30, event.deltaY)) / 100), this.placeOf(event));
      },
      { passive: false },
    );
    new ResizeObserver(() => {
      this.middle = { x: frame.clientWidth / 2, y: frame.clientHeight / 2 };
      if (this.isFitted) this.fit();
    }).observe(frame);
  }

  /** Shows all of the drawing, which may have a new `size`. */
  fit(size = this.size): void {
    this.size = size;
    this.scale = this.fittedScale;
    this.offset = {
      x: this.middle.x - (size.x * this.scale) / 2,
      y: this.middle.y - (size.y * this.scale) / 2,
    };
    this.apply(true);
  }

  zoom(factor: number, about = this.middle): void {
    const scale = Math.max(Math.min(this.fittedScale, 0.5), Math.min(MOST_SCALE, this.scale * factor));
    const move = (axis: keyof Place) =>
      about[axis] - ((about[axis] - this.offset[axis]) * scale) / this.scale;
    [this.offset, this.scale] = [{ x: move("x"), y: move("y") }, scale];
    this.apply(false);
  }

  pan(x: number, y: number): void {
    this.offset = { x: this.offset.x + x, y: this.offset.y + y };
    this.apply(false);
  }

  /** Brings a place in the drawing into sight, at a scale of `leastScale` or more. */
  reveal({ x, y }: Place, leastScale = 0): void {
    const isTooSmall = this.scale < leastScale;
    this.scale = Math.max(this.scale, leastScale);
    const [right, down] = [
      this.middle.x - this.offset.x - x * this.scale,
      this.middle.y - this.offset.y - y * this.scale,
    ];
    const isOutside = Math.abs(right) > this.middle.x - 16 || Math.abs(down) > this.middle.y - 16;
    if (isTooSmall || (isOutside && !this.isFitted)) this.pan(right, down);
  }

  private get fittedScale(): number {
    return (
      Math.min(MOST_FITTED_SCALE, (2 * this.middle.x) / this.size.x, (2 * this.middle.y) / this.size.y) || 1
    );
  }

  private placeOf(event: MouseEvent): Place {
    const { left, top } = this.frame.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  private drag(event: PointerEvent): void {
    const before = this.pointers.get(event.pointerId);
    if (!before) return;
    const now = this.placeOf(event);
    this.pointers.delete(event.pointerId);
    const [other] = this.pointers.values();
    this.pointers.set(event.pointerId, now);
    const distance = (from: Place, to: Place) => Math.max(1, Math.hypot(from.x - to.x, from.y - to.y));
    if (other) this.zoom(distance(other, now) / distance(other, before), other);
    else this.pan(now.x - before.x, now.y - before.y);
  }

  private apply(isFitted: boolean): void {
    this.isFitted = isFitted;
    // While all of it is in sight, a finger may scroll the page past it.
    this.frame.classList.toggle("moved", !isFitted);
    this.drawing.setAttribute(
      "transform",
      `translate(${this.offset.x} ${this.offset.y}) scale(${this.scale})`,
    );
  }
}
