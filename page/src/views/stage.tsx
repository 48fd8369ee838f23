// The tree's card, with the controls, the queue and the words of each step. It is never taller than the
// window, and its parts have fixed sizes, so that all are in view and none moves between steps.

import { useEffect } from "preact/hooks";
import type { Attempt } from "../lesson/building";
import type { Focus } from "../lesson/focus";
import type { Lesson } from "../lesson/lesson";
import type { Scene } from "../lesson/scenes";
import type { Dispatch } from "../state/actions";
import { MODES } from "../state/menus";
import type { Mode, Pointed } from "../state/state";
import { Switch } from "./controls";
import { Queue } from "./queue";
import { Tree } from "./tree";

const BUILD_STEP_MS = 1500;
const DECODE_STEP_MS = 500;

interface Props {
  lesson: Lesson;
  scene: Scene;
  mode: Mode;
  isPlaying: boolean;
  picked: number | null;
  lit: Focus | undefined;
  pointed: Pointed | null;
  dispatch: Dispatch;
}

export function Stage({ lesson, scene, mode, isPlaying, picked, lit, pointed, dispatch }: Props) {
  const { attempt } = scene;
  const pick = attempt && ((root: number) => dispatch({ type: "turn", ...afterPick(attempt, picked, root) }));
  return (
    <section id="stage" class={`card ${mode}`} aria-labelledby="tree-title" tabIndex={-1}>
      <div class="bar">
        <h2 id="tree-title">Tree</h2>
        <Switch
          name="mode"
          label="What the tree shows"
          menu={MODES}
          value={mode}
          onChange={(mode) => dispatch({ type: "mode", mode })}
        />
      </div>
      <Tree
        lesson={lesson}
        mode={mode}
        scene={scene}
        lit={lit?.node}
        pointed={pointed}
        onPick={pick}
        dispatch={dispatch}
      />
      {mode !== "whole" && (
        <div id="steps">
          {attempt ? (
            <TurnControls attempt={attempt} picked={picked} dispatch={dispatch} />
          ) : (
            <StepControls scene={scene} mode={mode} isPlaying={isPlaying} dispatch={dispatch} />
          )}
          {mode === "decode" ? (
            <BitsAhead lesson={lesson} scene={scene} />
          ) : (
            <Queue scene={scene} picked={picked} onPick={pick} />
          )}
          <p id="step-words" class={scene.tone} role="status" tabIndex={0}>
            {scene.lastStep > 0 && <b>{`Step ${scene.step} of ${scene.lastStep}. `}</b>}
            {scene.words}
          </p>
        </div>
      )}
    </section>
  );
}

/** The second pick makes a join, and picking the same tree again lets go of it. */
function afterPick({ joins, roots }: Attempt, picked: number | null, root: number) {
  const pairs = joins.map(({ pair }) => pair);
  if (picked === root || roots.length < 2) return { joins: pairs, picked: null };
  if (picked === null) return { joins: pairs, picked: root };
  return { joins: [...pairs, [picked, root] as const], picked: null };
}

function StepControls({
  scene,
  mode,
  isPlaying,
  dispatch,
}: Pick<Props, "scene" | "mode" | "isPlaying" | "dispatch">) {
  const { step, lastStep } = scene;
  const goTo = (wanted: number, plays = false) => {
    const step = Math.max(0, Math.min(wanted, lastStep));
    dispatch({ type: "step", step, isPlaying: plays && step < lastStep });
  };
  useEffect(() => {
    if (!isPlaying) return undefined;
    const timer = setTimeout(() => goTo(step + 1, true), mode === "build" ? BUILD_STEP_MS : DECODE_STEP_MS);
    return () => clearTimeout(timer);
  }, [isPlaying, step]);
  const playOrPause = () => (isPlaying ? goTo(step) : goTo(step === lastStep ? 0 : step + 1, true));
  // A button that is truly disabled would lose the keyboard's focus.
  return (
    <div id="controls">
      <button type="button" id="back" aria-disabled={step === 0} onClick={() => goTo(step - 1)}>
        Back
      </button>
      <button type="button" id="play" onClick={playOrPause}>
        {isPlaying ? "Pause" : "Play"}
      </button>
      <button
        type="button"
        id="next"
        class="main"
        aria-disabled={step === lastStep}
        onClick={() => goTo(step + 1)}
      >
        Next
      </button>
      <input
        type="range"
        id="step"
        autocomplete="off"
        aria-label="Step"
        min={0}
        max={lastStep}
        value={step}
        onInput={({ currentTarget }) => goTo(currentTarget.valueAsNumber)}
      />
    </div>
  );
}

function TurnControls({
  attempt,
  picked,
  dispatch,
}: { attempt: Attempt } & Pick<Props, "picked" | "dispatch">) {
  const pairs = attempt.joins.map(({ pair }) => pair);
  const isAtStart = pairs.length === 0 && picked === null;
  const undo = () =>
    dispatch({ type: "turn", joins: picked === null ? pairs.slice(0, -1) : pairs, picked: null });
  const restart = () => dispatch({ type: "turn", joins: [], picked: null });
  return (
    <div id="controls">
      <button type="button" id="undo" aria-disabled={isAtStart} onClick={undo}>
        Undo
      </button>
      <button type="button" id="restart" aria-disabled={isAtStart} onClick={restart}>
        Start again
      </button>
    </div>
  );
}

const BITS_BEHIND = 8;
const BITS_AHEAD = 16;

/** The bits around the one that was just read, since the grid of all bits may be out of view. */
function BitsAhead({ lesson, scene }: Pick<Props, "lesson" | "scene">) {
  const [codeStart, read] = scene.focus?.bits ?? [0, 0];
  const digits = (start: number, end: number) => {
    let digits = "";
    for (let at = Math.max(0, start); at < Math.min(end, lesson.bitCount); at++)
      digits += String(lesson.bit(at));
    return digits;
  };
  const first = read - BITS_BEHIND;
  return (
    <p id="bits-ahead">
      <span class="note">Bits: {digits(first, codeStart)}</span>
      <mark>{digits(Math.max(first, codeStart), read)}</mark>
      {digits(read, read + BITS_AHEAD)}
      {read + BITS_AHEAD < lesson.bitCount && "…"}
    </p>
  );
}
