// The compressed file's bytes, and a list of its fields.

import { html } from "../dom";
import { type Lesson, quantity, within } from "../lesson";
import type { Content } from "./cells";
import type { Point, View } from "./view";

export const fileCells: Content = {
  cellPixels: 30,
  length: (lesson) => lesson.data.file.length,
  cell(lesson, at, focus) {
    const { index, name, span } = lesson.field(at);
    const text = (lesson.data.file[at] ?? 0).toString(16).padStart(2, "0");
    return {
      text,
      name: `${text}, ${name}`,
      classes: [within(focus?.bytes, at) && "lit", at === span[0] && "first", `field-${index}`],
    };
  },
  focusOn: (lesson, at) => lesson.focusOnByte(at),
  placeOf: (_, focus) => focus.bytes?.[0],
};

export class Fields implements View {
  constructor(
    private readonly list: HTMLElement,
    private readonly point: Point,
  ) {}

  show(lesson: Lesson): void {
    const items = lesson.facts.fields.map(({ name, end }, index) => {
      const { span } = lesson.field(end - 1);
      const choose = html(
        "button",
        { type: "button", class: `field-${index}` },
        `${name}: ${quantity(end - span[0], "byte")}`,
      );
      choose.addEventListener("click", () =>
        this.point({ bytes: span, words: lesson.focusOnByte(span[0]).words }),
      );
      return html("li", {}, choose);
    });
    this.list.replaceChildren(...items);
  }

  light(): void {
    // The bytes themselves are lit, and the words name their field.
  }
}
