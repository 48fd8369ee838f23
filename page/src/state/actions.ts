// Everything that can happen to the page.

import type { Choices, Wishes } from "../../generated/types";
import type { Pair } from "../lesson/building";
import type { Target } from "../lesson/focus";
import type { Contents, LessonAnswer, Mode, Place, Pointed, Screen } from "./state";
import type { Shown, TrayAnswer, TypedField, Upload } from "./state";

export type Action =
  // Choosing an example.
  | { type: "screen"; screen: Screen }
  | { type: "edit"; field: TypedField; text: string }
  | { type: "choose"; choices: Partial<Choices> }
  | { type: "open"; upload: Upload | null }
  | { type: "revisit"; place: Place }
  // The tray.
  | { type: "add"; uploads: Upload[] }
  | { type: "remove"; names: string[] }
  | { type: "wish"; name: string; wishes: Partial<Wishes> }
  | { type: "show"; shown: Shown; fault?: Target }
  // Within a lesson.
  | { type: "mode"; mode: Mode }
  | { type: "step"; step: number; isPlaying: boolean }
  | { type: "turn"; joins: readonly Pair[]; picked: number | null }
  | { type: "point"; pointed: Pointed }
  // The results of work that takes time.
  | { type: "read"; id: number; contents: Contents }
  | { type: "lesson-answered"; answer: LessonAnswer }
  | { type: "tray-answered"; answer: TrayAnswer }
  | { type: "shared"; notice: string }
  | { type: "arrived" };

export type Dispatch = (action: Action) => void;
