// What passes between the page and its workers.

import type { Choices, Entry, Facts, Wishes } from "../generated/types";

export type Bytes = Uint8Array<ArrayBuffer>;

/** What to make a lesson of. Its fields are flat, so that two questions are easily compared. */
export type LessonQuestion = Choices &
  (
    | { kind: "text"; text: string }
    | { kind: "counts"; counts: string }
    | { kind: "serial"; serial: string; bits: string }
    | { kind: "file" | "original" | "compressed"; name: string; bytes: Bytes }
  );

export interface TrayQuestion {
  kind: "tray";
  files: { name: string; bytes: Bytes; wishes: Wishes }[];
}

export interface LessonData {
  facts: Facts;
  text: Bytes;
  file: Bytes;
  /** The leaf of each byte of the text. It is empty if the byte alone tells that. */
  leaves: Uint16Array<ArrayBuffer>;
  /** The bit at which every `MILESTONE_SPACING`th character's code starts. */
  milestones: Float64Array<ArrayBuffer>;
  svg: string;
}

/** To find a character's bits, the page adds up code lengths from the milestone before it. */
export const MILESTONE_SPACING = 64;

/** After a problem that `isFatal`, the worker must be replaced. */
export type Reply<Result> = { result: Result } | { problem: string; isFatal: boolean };

export type AnyReply = Reply<LessonData | Entry[]>;
