// The bits, with a line before each code.

import { within } from "../lesson";
import type { Content } from "./cells";

export const bitCells: Content = {
  cellPixels: 16,
  length: (lesson) => lesson.bitCount,
  cell(lesson, at, focus) {
    const { character, start } = lesson.characterAt(at);
    const isKin = character < lesson.data.text.length && lesson.leafAt(character) === focus?.node;
    const text = String(lesson.bit(at));
    return {
      text,
      name: text,
      classes: [
        within(focus?.bits, at) && "lit",
        isKin && "kin",
        at === start && "first",
        character % 2 === 1 && "odd",
      ],
    };
  },
  focusOn: (lesson, at) => lesson.focusOnBit(at),
  placeOf: (_, focus) => focus.bits && focus.bits[1] - 1,
};
