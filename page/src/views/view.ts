import type { Focus, Lesson } from "../lesson";

/** Tells the page what the user is pointing at. */
export type Point = (focus: Focus) => void;

export interface View {
  show(lesson: Lesson): void;
  /** Lights the view's part of `focus`. Unless the user is pointing in this view, that is brought into sight. */
  light(focus: Focus | undefined, isOwn: boolean): void;
}
