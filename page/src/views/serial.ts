// The serialized tree.

import type { Content } from "./cells";

export const serialCells: Content = {
  cellPixels: 22,
  length: (lesson) => lesson.signs.length,
  cell({ signs }, at, focus) {
    const { node = 0, text = "" } = signs[at] ?? {};
    const isFirst = signs[at - 1]?.node !== node;
    return {
      text: text === " " ? "␣" : text.replace(/^\\x/, ""),
      name: text === " " ? "space" : text,
      classes: [focus?.node === node && "lit", isFirst ? "first" : "odd", text.length > 1 && "escape"],
    };
  },
  focusOn: (lesson, at) => lesson.focusOnNode(lesson.signs[at]?.node ?? 0),
  placeOf(lesson, focus) {
    const at = lesson.signs.findIndex(({ node }) => node === focus.node);
    return at < 0 ? undefined : at;
  },
};
