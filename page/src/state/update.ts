// The state that follows an action.

import type { Action } from "./actions";
import { isSameQuestion, lessonQuestion } from "./questions";
import type { Place, State, TrayItem, Upload } from "./state";
import { withUploads, without } from "./tray";

/** The checking screen, with no file chosen to be drawn under the tray. */
const TRAY_ALONE: Partial<Place> = { screen: "check", mode: "whole", openedId: null, shown: null };

export function update(state: State, action: Action): State {
  const { place } = state;
  switch (action.type) {
    case "screen": {
      // "Your turn" hides the results, which would puzzle someone who has just come to another screen.
      const keepsMode = action.screen !== "check" && place.screen !== "check" && place.mode !== "turn";
      const mode = keepsMode ? place.mode : "whole";
      return withExample(state, { screen: action.screen, mode, openedId: null, shown: null });
    }
    case "edit":
      return withExample(state, { typed: { ...place.typed, [action.field]: action.text } });
    case "choose":
      return withExample(state, { choices: { ...place.choices, ...action.choices } });
    case "open":
      return withExample(
        { ...state, opened: action.upload ?? state.opened },
        { openedId: action.upload?.id ?? null },
      );
    case "revisit": {
      const { shown } = action.place;
      if (shown && shown.trayVersion !== state.trayVersion)
        return withExample(state, { ...action.place, ...TRAY_ALONE, step: 0, joins: [] });
      return withExample(state, action.place);
    }

    case "add":
      return { ...withTray(state, withUploads(state.tray, action.uploads)), destination: "tray" };
    case "remove":
      return withTray(state, without(state.tray, action.names));
    case "wish": {
      const change = (item: TrayItem) =>
        item.name === action.name ? { ...item, wishes: { ...item.wishes, ...action.wishes } } : item;
      return withTray(state, state.tray.map(change));
    }
    case "show": {
      const { fault } = action;
      const shown = { ...action.shown, trayVersion: state.trayVersion };
      if (shown.part === "replay") {
        return { ...withExample(state, { shown, mode: "build", step: Infinity }), destination: "stage" };
      }
      const showing = withExample(state, { shown, mode: "whole" });
      if (!fault) return { ...showing, destination: "lesson" };
      return { ...showing, pointed: { target: fault }, destination: "fault" };
    }

    case "mode":
      return {
        ...withExample(state, { mode: action.mode }),
        destination: action.mode === "whole" ? null : "stage",
      };
    case "step":
      return { ...withPlace(state, { step: action.step }), isPlaying: action.isPlaying };
    case "turn":
      return { ...withPlace(state, { joins: action.joins }), picked: action.picked };
    case "point": {
      const isSame = JSON.stringify(action.pointed) === JSON.stringify(state.pointed);
      return isSame ? state : { ...state, pointed: action.pointed };
    }

    case "read": {
      const fill = <U extends Upload>(upload: U): U =>
        upload.id === action.id ? { ...upload, contents: action.contents } : upload;
      if (state.opened?.id === action.id) return { ...state, opened: fill(state.opened) };
      return state.tray.some(({ id }) => id === action.id) ? { ...state, tray: state.tray.map(fill) } : state;
    }
    case "lesson-answered":
      if (!isSameQuestion(action.answer.question, lessonQuestion(state))) return state;
      // What was pointed at or picked belongs to the previous lesson, which stayed in view until now.
      return {
        ...state,
        lessonAnswer: action.answer,
        pointed: state.destination === "fault" ? state.pointed : null,
        picked: null,
      };
    case "tray-answered":
      return action.answer.tray === state.tray ? { ...state, trayAnswer: action.answer } : state;
    case "shared":
      return { ...state, shareNotice: action.notice };
    case "arrived":
      return { ...state, destination: null };
  }
}

/** Moves within the page, and forgets what belonged to the old place. */
function withPlace(state: State, changes: Partial<Place>): State {
  return {
    ...state,
    place: { ...state.place, ...changes },
    pointed: null,
    picked: null,
    isPlaying: false,
    destination: null,
    shareNotice: null,
  };
}

/** Moves to another example, which starts from its first step. */
function withExample(state: State, changes: Partial<Place>): State {
  return withPlace(state, { step: 0, joins: [], ...changes });
}

function withTray(state: State, tray: readonly TrayItem[]): State {
  return withExample({ ...state, tray, trayVersion: state.trayVersion + 1 }, TRAY_ALONE);
}
