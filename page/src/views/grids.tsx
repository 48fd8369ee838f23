// The four grids: the text, its bits, the serialized tree and the file's bytes.

import type { ComponentChildren } from "preact";
import type { Damage, FieldName } from "../../generated/types";
import { type Focus, within } from "../lesson/focus";
import type { Lesson } from "../lesson/lesson";
import { firstLetter, letterAt } from "../lesson/letters";
import { quantity, sentence } from "../lesson/words";
import { Cells, type Grid, type GridProps } from "./cells";

/** How far into a text to look for a letter to give as an example. */
const LETTER_SEARCH_BYTES = 4096;

/** All cells are as wide as the longest spelling needs. */
function spellingPixels(lesson: Lesson): number {
  return lesson.nodes.some(({ spelling }) => spelling && spelling.length > 2) ? 34 : 22;
}

function spoken(spelling: string): string {
  return spelling === "␣" ? "space" : spelling;
}

function fieldClass(name: FieldName): string {
  return `field-${name.replace(" ", "-")}`;
}

// A cell has the class "kin" if it belongs to any occurrence of the character that is lit.
const TEXT: Grid = {
  id: "text",
  kind: "character",
  cellPixels: spellingPixels,
  length: (lesson) => lesson.data.text.length,
  spanOf: (_, focus) => focus.characters,
  cell(lesson, at, lit) {
    const text = lesson.spellingAt(at);
    const letter = letterAt(lesson.data.text, at);
    return {
      text,
      name: letter ? `${text}, part of ${letter.shown}` : spoken(text),
      classes: [
        lit?.node === lesson.leafAt(at) && "kin",
        text.length > 1 && "escape",
        letter && "letter",
        letter?.start === at && "first",
      ],
    };
  },
};

const BITS: Grid = {
  id: "bits",
  kind: "bit",
  cellPixels: () => 16,
  length: (lesson) => lesson.bitCount,
  spanOf: (_, focus) => focus.bits,
  cell(lesson, at, lit) {
    const { character, start } = lesson.characterAt(at);
    const isKin = character < lesson.data.text.length && lesson.leafAt(character) === lit?.node;
    const text = String(lesson.bit(at));
    return {
      text,
      name: text,
      classes: [isKin && "kin", at === start && "first", character % 2 === 1 && "odd"],
    };
  },
};

const SERIAL: Grid = {
  id: "serial",
  kind: "sign",
  cellPixels: spellingPixels,
  length: (lesson) => lesson.signs.length,
  spanOf(lesson, { node }) {
    const start = lesson.signs.findIndex((sign) => sign.node === node);
    if (node === undefined || start < 0) return undefined;
    return [start, start + (lesson.node(node).children ? 1 : 2)];
  },
  cell({ signs }, at) {
    const text = signs[at]?.text ?? "";
    const isFirst = signs[at - 1]?.node !== signs[at]?.node;
    return { text, name: spoken(text), classes: [isFirst ? "first" : "odd", text.length > 1 && "escape"] };
  },
};

const FILE: Grid = {
  id: "file",
  kind: "byte",
  cellPixels: () => 30,
  length: (lesson) => lesson.data.file.length,
  spanOf: (_, focus) => focus.bytes,
  cell(lesson, at) {
    const { name, start } = lesson.fieldAt(at);
    const text = (lesson.data.file[at] ?? 0).toString(16).padStart(2, "0");
    return { text, name: `${text}, ${name}`, classes: [at === start && "first", fieldClass(name)] };
  },
};

export function Grids({ fault, ...props }: GridProps & { fault: Damage | undefined }) {
  const { lesson, marked } = props;
  const card = (grid: Grid, title: string, note: ComponentChildren, own: Focus | undefined) =>
    grid.length(lesson) > 0 && (
      <section key={grid.id} class="card half" aria-labelledby={`${grid.id}-title`}>
        <h2 id={`${grid.id}-title`}>{title}</h2>
        {note}
        {fault?.spot?.kind === grid.kind && <p class="alert">{sentence(fault.words)}</p>}
        <Cells {...props} grid={grid} marked={own} />
      </section>
    );
  const note = (words: string) => <p class="note">{words}</p>;
  return (
    <>
      {card(TEXT, "Text", <TextNote lesson={lesson} />, marked)}
      {card(BITS, "Bits", note("Each character is replaced by its code."), marked)}
      {card(
        SERIAL,
        "Serialized tree",
        note("Each parent comes before its left subtree, and that before its right."),
        undefined,
      )}
      {card(FILE, "The file's bytes, in hexadecimal", <Fields {...props} />, marked)}
    </>
  );
}

function TextNote({ lesson }: { lesson: Lesson }) {
  const letter = firstLetter(lesson.data.text, LETTER_SEARCH_BYTES);
  return (
    <p id="text-note" class="note">
      Each cell is one byte. <code>␣</code> is a space, and a backslash starts an escape, as in C++.
      {letter && (
        <>
          {" "}
          The {letter.end - letter.start} bytes <code>{lesson.spell(letter.start, letter.end)}</code> make the
          one letter {letter.shown}.
        </>
      )}
    </p>
  );
}

function Fields({ lesson, pointed, dispatch }: GridProps) {
  return (
    <ol id="fields" aria-label="Its fields, in order">
      {lesson.facts.fields.map(({ name, start, end }) => (
        <li key={name}>
          <button
            type="button"
            class={fieldClass(name)}
            aria-pressed={pointed?.target.kind === "field" && within([start, end], pointed.target.at)}
            onClick={() => dispatch({ type: "point", pointed: { target: { kind: "field", at: start } } })}
          >
            {name}: {quantity(end - start, "byte")}
          </button>
        </li>
      ))}
    </ol>
  );
}
