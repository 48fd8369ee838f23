// The verdict on one file of the tray, with the files that it was checked against.

import type { Checking, Entry, Outcome, Pairing, PartnerWish, Standing } from "../../generated/types";
import type { Action, Dispatch } from "../state/actions";
import type { TrayItem } from "../state/state";
import { Select } from "./controls";

/** "waiting" is for a bit string that lacks its table. */
export const STANDINGS: Record<Standing | "waiting", { label: string; sign: string }> = {
  right: { label: "Right", sign: "✓" },
  "not-compared": { label: "Not compared", sign: "?" },
  wrong: { label: "Wrong", sign: "✗" },
  trouble: { label: "Not checked", sign: "!" },
  waiting: { label: "Waiting for a table", sign: "?" },
};

interface Props {
  item: TrayItem;
  entry: Entry;
  checking: Checking;
  /** Whether the tray has changed since. The verdict then keeps its room, but is not shown. */
  isStale: boolean;
  dispatch: Dispatch;
}

export function Verdict({ item, entry, checking, isStale, dispatch }: Props) {
  const { name, wishes } = item;
  const { outcome, table, original, takesList } = checking;
  const standing = outcome?.standing ?? "waiting";
  const { label, sign } = STANDINGS[standing];
  return (
    <div class={`verdict ${isStale ? "stale" : standing}`}>
      <p class="headline">
        <b>
          <span aria-hidden="true">{sign}</span> {label}.
        </b>{" "}
        {describeBasis(checking)}
      </p>
      {outcome && (
        <pre class="words" data-note-kinds={outcome.noteKinds.join(" ")}>
          {outcome.words.trimEnd()}
        </pre>
      )}
      {outcome?.replay && "impossible" in outcome.replay && <p class="note">{outcome.replay.impossible}</p>}
      <div class="group">
        {outcome && <Buttons entry={entry} outcome={outcome} dispatch={dispatch} />}
        {table && (
          <Partner
            of={name}
            kind="table"
            noun="table"
            pairing={table}
            wish={wishes.table}
            onWish={(table) => dispatch({ type: "wish", name, wishes: { table } })}
          />
        )}
        <Partner
          of={name}
          kind="original"
          noun={takesList ? "list or original" : "original"}
          pairing={original}
          wish={wishes.original}
          onWish={(original) => dispatch({ type: "wish", name, wishes: { original } })}
        />
      </div>
    </div>
  );
}

/** Says which other files the verdict rests on, and what is left open without them. */
function describeBasis({ outcome, table, original, takesList, isAgainstList }: Checking): string {
  if (!outcome)
    return "A bit string cannot be read without its code table, which is often a .hdr file. Bits that were coded with a tree spec cannot be checked.";
  const guess = (pairing: Pairing, reason: string) => (pairing.isGuess ? `, ${reason}` : "");
  const decoded = table?.partner
    ? `It was decoded with the table ${table.partner}${guess(table, "which is named like it")}. `
    : "";
  if (original.partner !== null) {
    const partner = `the ${isAgainstList ? "frequency list" : "original"} ${original.partner}`;
    return `${decoded}It was checked against ${partner}${guess(original, "which it seems to be made from")}.`;
  }
  const missing = takesList
    ? "Its codes were not compared with a frequency list or an original"
    : "Its text was not compared with an original";
  if (outcome.standing !== "not-compared") return `${decoded}${missing}.`;
  const advice =
    original.doubtful.length > 0 ? "Say which file it was made from." : "Add the file that it was made from.";
  return `${decoded}${missing}, so it may still be wrong. ${advice}`;
}

function Buttons({ entry, outcome, dispatch }: { entry: Entry; outcome: Outcome; dispatch: Dispatch }) {
  const { name } = entry;
  const button = (label: string, action: Action) => (
    <button type="button" aria-label={`${label}: ${name}`} onClick={() => dispatch(action)}>
      {label}
    </button>
  );
  const { fault, replay, standing } = outcome;
  const showFile: Action = { type: "show", shown: { name, part: "file" }, fault: fault?.spot ?? undefined };
  return (
    <>
      {replay &&
        "tree" in replay &&
        button("Replay the tree", { type: "show", shown: { name, part: "replay" } })}
      {entry.hasLesson &&
        standing !== "trouble" &&
        button(fault ? "Show the fault" : "Show the file", showFile)}
    </>
  );
}

interface PartnerProps {
  of: string;
  kind: "table" | "original";
  noun: string;
  pairing: Pairing;
  wish: PartnerWish;
  onWish: (wish: PartnerWish) => void;
}

/** The menu that shows and changes one partner of a file, and the question if that is in doubt. */
function Partner({ of, kind, noun, pairing, wish, onWish }: PartnerProps) {
  const { partner, candidates, doubtful } = pairing;
  if (candidates.length === 0) return null;
  const choose = (chosen: string) => onWish({ chosen, declined: [] });
  const decline = () => onWish({ chosen: null, declined: candidates });
  // The keys have a prefix, since a file could be named "none".
  const menu: Record<string, string> = { none: "none" };
  for (const name of candidates) menu[`file:${name}`] = name;
  const shown = wish.chosen !== null && candidates.includes(wish.chosen) ? wish.chosen : partner;
  const value = shown !== null ? `file:${shown}` : doubtful.length > 0 ? null : "none";
  return (
    <>
      <label class={`its-${kind}`}>
        Its {noun}:{" "}
        <Select
          label={`Its ${noun}: ${of}`}
          menu={menu}
          value={value}
          onChange={(key) => (key === "none" ? decline() : choose(menu[key] ?? ""))}
        />
      </label>
      {doubtful.length > 0 && (
        <Question of={of} kind={kind} noun={noun} names={doubtful} onChoose={choose} onDecline={decline} />
      )}
    </>
  );
}

/** With more candidates than this, the question has no button for each. */
const MOST_BUTTONS = 4;

interface QuestionProps extends Pick<PartnerProps, "of" | "kind" | "noun"> {
  names: string[];
  onChoose: (name: string) => void;
  onDecline: () => void;
}

function Question({ of, kind, noun, names, onChoose, onDecline }: QuestionProps) {
  const isYesOrNo = names.length === 1;
  const hasButtons = names.length <= MOST_BUTTONS;
  return (
    <p class="question group">
      <span>
        The page cannot tell from the contents.{" "}
        {isYesOrNo ? `Is ${names.join()} the ${noun} of ${of}?` : `Which file is the ${noun} of ${of}?`}
        {kind === "original" &&
          !isYesOrNo &&
          " Choose what you started from, and not what your program wrote."}
        {!hasButtons && " Choose it in the menu."}
      </span>
      {hasButtons &&
        names.map((name) => (
          <button key={name} type="button" onClick={() => onChoose(name)}>
            {isYesOrNo ? "Yes" : name}
          </button>
        ))}
      <button type="button" onClick={onDecline}>
        {isYesOrNo ? "No" : "None of them"}
      </button>
    </p>
  );
}
