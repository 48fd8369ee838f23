// The page's loop. An action makes a new state, and the history, the views and the questions to the
// workers all follow from that state.

import { render } from "preact";
import type { Entry } from "../generated/types";
import { Engine } from "./engine";
import { Lesson } from "./lesson/lesson";
import type { LessonData, LessonQuestion, TrayQuestion } from "./messages";
import type { Action } from "./state/actions";
import { History } from "./state/history";
import { isSameQuestion, lessonQuestion, trayQuestion } from "./state/questions";
import { type TrayItem, initialState } from "./state/state";
import { update } from "./state/update";
import { acceptDrops } from "./uploads";
import { App } from "./views/app";

const history = new History((place) => dispatch({ type: "revisit", place }));
const lessonEngine = new Engine<LessonQuestion, LessonData>();
const trayEngine = new Engine<TrayQuestion, Entry[]>();

let state = initialState(history.enter());
let lastLessonAsked: LessonQuestion | undefined;
let lastTrayAsked: readonly TrayItem[] | undefined;

function dispatch(action: Action): void {
  const before = state;
  state = update(before, action);
  if (state === before) return;
  if (state.place !== before.place) history.record(before.place, state.place, action);
  follow();
}

function follow(): void {
  askForLesson();
  askAboutTray();
  render(<App state={state} dispatch={dispatch} />, document.getElementById("app") ?? document.body);
}

function askForLesson(): void {
  const question = lessonQuestion(state);
  const isAnswered = isSameQuestion(question, state.lessonAnswer?.question);
  // An answer that comes for a question that no longer stands is dropped, so it must be asked anew.
  if (!question || isAnswered) lastLessonAsked = undefined;
  if (!question || isAnswered || isSameQuestion(question, lastLessonAsked)) return;
  lastLessonAsked = question;
  lessonEngine.ask(question, (reply) => {
    const answer = "result" in reply ? { lesson: new Lesson(reply.result) } : { problem: reply.problem };
    dispatch({ type: "lesson-answered", answer: { question, ...answer } });
  });
}

function askAboutTray(): void {
  const { tray } = state;
  const question = trayQuestion(tray);
  if (!question || tray === lastTrayAsked) return;
  lastTrayAsked = tray;
  trayEngine.ask(question, (reply) => {
    const answer = "result" in reply ? { entries: reply.result } : { entries: [], problem: reply.problem };
    dispatch({ type: "tray-answered", answer: { tray, ...answer } });
  });
}

acceptDrops(dispatch);
follow();
