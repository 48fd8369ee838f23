// The page's one state. It is never changed, only replaced.

import type { Choices, Entry, Wishes } from "../../generated/types";
import type { Pair } from "../lesson/building";
import type { Target } from "../lesson/focus";
import type { Lesson } from "../lesson/lesson";
import type { Bytes, LessonQuestion } from "../messages";

/** The tabs at the top. "check" has the tray, and each of the others makes a lesson of what is typed. */
export type Screen = "text" | "counts" | "serial" | "check";
/** What the tree's card shows. "turn" is "Your turn". */
export type Mode = "whole" | "build" | "turn" | "decode";
export type TypedField = "text" | "counts" | "serial" | "bits";

/** A file of the tray that is drawn under it: either the whole file, or the replay of its poor tree. */
export interface Shown {
  name: string;
  part: "file" | "replay";
}

/** Where the user is. This is the part of the state that Back and Forward bring back. */
export interface Place {
  screen: Screen;
  typed: Record<TypedField, string>;
  choices: Choices;
  /** The id of the upload that the Text screen shows in place of what is typed. */
  openedId: number | null;
  /** `trayVersion` tells whether the tray is still the one that the file was shown from. */
  shown: (Shown & { trayVersion: number }) | null;
  mode: Mode;
  /** A number beyond the last step stands for the last. */
  step: number;
  /** The joins that the student has made in "Your turn". */
  joins: readonly Pair[];
}

export type Contents =
  { kind: "reading" } | { kind: "bytes"; bytes: Bytes } | { kind: "refused"; why: string };

/** A file as it was when the user gave it. */
export interface Upload {
  id: number;
  name: string;
  contents: Contents;
}

export interface TrayItem extends Upload {
  /** The role, the table and the original that the user has chosen for it. */
  wishes: Wishes;
  /** Whether it took the place of an earlier file of the same name. */
  isReplacement: boolean;
}

/** Each answer holds what was asked, so it can never be taken for the answer to something else. */
export type LessonAnswer = { question: LessonQuestion } & ({ lesson: Lesson } | { problem: string });

export interface TrayAnswer {
  tray: readonly TrayItem[];
  entries: Entry[];
  problem?: string;
}

/** What the mouse or the keyboard points at, which is then lit in every view. */
export interface Pointed {
  target: Target;
  /** A view that must not scroll to the target, since the target is under the mouse there. */
  hovered?: "tree" | "codes";
}

/** A part of the page to scroll to. */
export type Destination = "stage" | "fault" | "lesson" | "tray";

export interface State {
  place: Place;
  /** The file that was last opened on the Text screen. */
  opened: Upload | null;
  /** The files on the checking screen. No two have the same name. */
  tray: readonly TrayItem[];
  /** It grows with each change that the user makes to the tray. */
  trayVersion: number;
  lessonAnswer: LessonAnswer | null;
  trayAnswer: TrayAnswer | null;
  pointed: Pointed | null;
  /** The first of the two trees that the student is picking. */
  picked: number | null;
  isPlaying: boolean;
  /** Where to scroll, as soon as that has been drawn. */
  destination: Destination | null;
  /** What came of pressing "Copy a link". */
  shareNotice: string | null;
}

export const FIRST_PLACE: Place = {
  screen: "text",
  typed: {
    text: "abracadabra",
    counts: "e: 12\nt: 9\na: 8\nspace: 15\nz: 1",
    serial: "IIILaLbILeLfILcLd",
    bits: "10 000 011 010",
  },
  choices: { ties: "stable", edition: "zap" },
  openedId: null,
  shown: null,
  mode: "whole",
  step: 0,
  joins: [],
};

export function initialState(place: Place): State {
  return {
    place,
    opened: null,
    tray: [],
    trayVersion: 0,
    lessonAnswer: null,
    trayAnswer: null,
    pointed: null,
    picked: null,
    isPlaying: false,
    destination: place.mode === "whole" ? null : "stage",
    shareNotice: null,
  };
}
