// The card above the tree: the Success line, the sizes, any damage, and saving or sharing the results.

import type { Damage } from "../../generated/types";
import type { Focus } from "../lesson/focus";
import type { Lesson } from "../lesson/lesson";
import { quantity, sentence } from "../lesson/words";
import { linkTo } from "../state/link";
import type { State } from "../state/state";
import type { PageProps } from "./props";

const MOST_DECODED_SHOWN = 60;

interface Props extends PageProps {
  lesson: Lesson;
  name: string | undefined;
  fault: Damage | undefined;
  marked: Focus | undefined;
  isStale: boolean;
}

export function Summary({ state, dispatch, lesson, name, fault, marked, isStale }: Props) {
  const { screen, mode } = state.place;
  // The page's own count of bits would give away the end of the student's turn.
  const isTurn = mode === "turn";
  const share = async () => dispatch({ type: "shared", notice: await copyLink(state) });
  return (
    <section id="summary" class="card" aria-label="Result" tabIndex={-1}>
      <div class="bar">
        <div role="status">
          {name !== undefined && <h2>{name}</h2>}
          {name !== undefined && lesson.facts.success !== null && (
            <p class="note">The page has taken this file as a text, and compressed it.</p>
          )}
          {isTurn ? <p>Can you code this in as few bits as Huffman does?</p> : <Figures lesson={lesson} />}
        </div>
        <div class="group">
          {!isTurn && <SaveButtons lesson={lesson} name={name} isStale={isStale} />}
          {screen !== "check" && (
            <button type="button" id="share" onClick={() => void share()}>
              Copy a link
            </button>
          )}
        </div>
      </div>
      {state.shareNotice !== null && (
        <p id="share-status" class="note" role="status">
          {state.shareNotice}
        </p>
      )}
      {!isTurn && <Fault lesson={lesson} fault={fault} marked={marked} />}
    </section>
  );
}

function Figures({ lesson }: { lesson: Lesson }) {
  const { success, format, codes, whyNoText } = lesson.facts;
  const { text, file } = lesson.data;
  const isDecoded = success === null && format !== null;
  // The bits that are drawn for a file of blocks are not those that it holds.
  const fromBits = codes ? ` from ${quantity(lesson.bitCount, "bit")}` : "";
  const shownBytes = Math.min(text.length, MOST_DECODED_SHOWN);
  return (
    <>
      <p id="success">
        {success}
        {isDecoded && `Decoded ${quantity(text.length, "byte")}${fromBits}.`}
      </p>
      {isDecoded && shownBytes > 0 && (
        <p id="decoded">
          The text {shownBytes < text.length ? "starts with" : "is"}{" "}
          <code>{lesson.spell(0, shownBytes)}</code>
        </p>
      )}
      <p id="sizes" class="note">
        {whyNoText}
        {format !== null &&
          `The text has ${quantity(text.length, "byte")}, and its ${format} file has ${quantity(file.length, "byte")}.`}
        {format !== null && !codes && " Each block has its own tree; the one below is for the whole text."}
      </p>
    </>
  );
}

function Fault({ lesson, fault, marked }: Pick<Props, "lesson" | "fault" | "marked">) {
  const { damage } = lesson.facts;
  const words = (fault?.spot?.kind === "character" ? fault : (damage ?? fault))?.words;
  if (words === undefined) return null;
  const isMarked = (marked?.characters ?? marked?.bits ?? marked?.bytes) !== undefined;
  return (
    <p id="damage" class="alert" role="status">
      {sentence(words)}
      {isMarked && " The place is marked in red."}
      {damage && lesson.root >= 0 && " As much as can be decoded is shown below."}
    </p>
  );
}

function SaveButtons({ lesson, name, isStale }: Pick<Props, "lesson" | "name" | "isStale">) {
  const { success, format, damage } = lesson.facts;
  const { text, file, svg } = lesson.data;
  const isDecoded = success === null;
  const stem = (isDecoded ? name?.replace(/\.(zap|huf)$/i, "") : name) ?? "text";
  const button = (id: string, label: string, fileName: string, contents: BlobPart) => (
    <button type="button" id={id} onClick={() => isStale || save(fileName, contents)} aria-disabled={isStale}>
      {label}
    </button>
  );
  return (
    <>
      {format !== null &&
        (!isDecoded || name === undefined) &&
        button("save-file", "Save the zap file", `${stem}.zap`, file)}
      {format !== null &&
        isDecoded &&
        button(
          "save-text",
          damage ? "Save what was decoded" : "Save the decoded text",
          stem.includes(".") ? stem : `${stem}.txt`,
          text,
        )}
      {svg !== "" && lesson.root >= 0 && button("save-tree", "Save the tree as SVG", `${stem}.svg`, svg)}
    </>
  );
}

function save(name: string, contents: BlobPart): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([contents], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Returns what to tell the user. */
async function copyLink({ place }: State): Promise<string> {
  const link = linkTo(place);
  if (link === undefined) {
    return place.openedId === null
      ? "This example is too long for a link."
      : "A file never goes into a link.";
  }
  try {
    await navigator.clipboard.writeText(link);
    return "The link is copied.";
  } catch {
    return "Copy the link from the address bar.";
  }
}
