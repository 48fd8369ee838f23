// The text, a byte to a cell.

import { within } from "../lesson";
import type { Content } from "./cells";

/** A leaf's label without its quotes, and with a visible sign for a space. */
export function glyph(label: string): string {
  return label === "' '" ? "␣" : label.replace(/^'(.*)'$/, "$1").replace(/^\\(['\\])$/, "$1");
}

export const textCells: Content = {
  cellPixels: 22,
  length: (lesson) => lesson.data.text.length,
  cell(lesson, at, focus) {
    const leaf = lesson.leafAt(at);
    const label = lesson.name(leaf);
    const text = glyph(label).replace(/^\\x/, "");
    return {
      text,
      name: label === "' '" ? "space" : label,
      classes: [
        within(focus?.characters, at) && "lit",
        focus?.node === leaf && "kin",
        text.length > 1 && "escape",
      ],
    };
  },
  focusOn: (lesson, at) => lesson.focusOnCharacter(at),
  placeOf: (_, focus) => focus.characters?.[0],
};
