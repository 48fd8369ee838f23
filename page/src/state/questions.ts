// What a state needs to know from the workers, and which of their answers it may show.

import type { Entry } from "../../generated/types";
import type { LessonQuestion, TrayQuestion } from "../messages";
import { FIRST_PLACE, type LessonAnswer, type State, type TrayItem, type Upload } from "./state";

/** There is no question about an empty tray, nor until all of its files have been read. */
export function trayQuestion(tray: readonly TrayItem[]): TrayQuestion | undefined {
  if (tray.length === 0 || tray.some(({ contents }) => contents.kind === "reading")) return undefined;
  const files = tray.flatMap(({ name, contents, wishes }) =>
    contents.kind === "bytes" ? [{ name, bytes: contents.bytes, wishes }] : [],
  );
  return { kind: "tray", files };
}

/** What is known of the files in the tray, unless they are still being judged. */
export function trayEntries({ tray, trayAnswer }: State): Entry[] | undefined {
  if (tray.length === 0) return [];
  return trayAnswer?.tray === tray ? trayAnswer.entries : undefined;
}

/** The file that is drawn under the tray: the one that was asked for, or else the only one to check. */
export function shownEntry(state: State): { entry: Entry; part: "file" | "replay" } | undefined {
  const { screen, shown } = state.place;
  const entries = screen === "check" ? (trayEntries(state) ?? []) : [];
  const entry = entries.find(({ name }) => name === shown?.name);
  if (entry && shown?.part === "file" && entry.hasLesson) return { entry, part: "file" };
  if (entry && shown?.part === "replay" && entry.checking?.outcome?.replay) return { entry, part: "replay" };
  const [only, another] = entries.filter(({ checking }) => checking);
  return only?.hasLesson && !another ? { entry: only, part: "file" } : undefined;
}

/** The file that the Text screen shows in place of what is typed. */
export function openedFile({ place, opened }: State): Upload | undefined {
  return place.screen === "text" && opened?.id === place.openedId ? opened : undefined;
}

export function lessonQuestion(state: State): LessonQuestion | undefined {
  const { screen, typed, choices } = state.place;
  switch (screen) {
    case "text": {
      const file = openedFile(state);
      if (!file) return { ...choices, kind: "text", text: typed.text };
      if (file.contents.kind !== "bytes") return undefined;
      return { ...choices, kind: "file", name: file.name, bytes: file.contents.bytes };
    }
    case "counts":
      return { ...choices, kind: "counts", counts: typed.counts };
    case "serial":
      return { ...choices, kind: "serial", serial: typed.serial, bits: typed.bits };
    case "check": {
      const shown = shownEntry(state);
      const item = state.tray.find(({ name }) => name === shown?.entry.name);
      if (shown?.part !== "file" || item?.contents.kind !== "bytes") return undefined;
      const kind = shown.entry.role === "check" ? "compressed" : "original";
      // The menus are not on this screen, so they have no say in it.
      return { ...FIRST_PLACE.choices, kind, name: item.name, bytes: item.contents.bytes };
    }
  }
}

export function isSameQuestion(one: LessonQuestion | undefined, other: LessonQuestion | undefined): boolean {
  if (!one || !other) return false;
  const others = new Map<string, unknown>(Object.entries(other));
  return Object.entries(one).every(([key, value]) => others.get(key) === value);
}

/**
 * The answer to show. While the user types, the previous answer stays until the next one comes, or
 * else the page would flicker. It is then marked with `isStale`.
 */
export function lessonToShow(state: State): { answer: LessonAnswer; isStale: boolean } | undefined {
  const question = lessonQuestion(state);
  const answer = state.lessonAnswer;
  if (!question || !answer) return undefined;
  if (isSameQuestion(question, answer.question)) return { answer, isStale: false };
  const isRetyped = question.kind === answer.question.kind && !("bytes" in question);
  return isRetyped ? { answer, isStale: true } : undefined;
}

/** Whether the screen still awaits a file or an answer. */
export function isBusy(state: State): boolean {
  if (state.place.screen === "check" && !trayEntries(state)) return true;
  if (openedFile(state)?.contents.kind === "reading") return true;
  const question = lessonQuestion(state);
  return question !== undefined && !isSameQuestion(question, state.lessonAnswer?.question);
}
