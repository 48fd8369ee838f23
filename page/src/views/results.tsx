// Everything under the first card: one lesson in all its views, or why there is none.

import { useLayoutEffect, useMemo } from "preact/hooks";
import type { Damage, Spot } from "../../generated/types";
import { attempt, findJoinOrder } from "../lesson/building";
import { type Focus, focusOn, focusOnNodeAlone } from "../lesson/focus";
import { Lesson } from "../lesson/lesson";
import { type Scene, buildScene, decodeScene, turnScene, wholeScene } from "../lesson/scenes";
import { sentence } from "../lesson/words";
import type { Dispatch } from "../state/actions";
import { isBusy, lessonQuestion, lessonToShow, openedFile, shownEntry } from "../state/questions";
import type { Destination, State } from "../state/state";
import { Codes } from "./codes";
import { Grids } from "./grids";
import type { PageProps } from "./props";
import { Stage } from "./stage";
import { Summary } from "./summary";

const HINT = "Point at a character, a leaf, a bit or a byte to see it in every view.";

export function Results({ state, dispatch }: PageProps) {
  const shown = shownEntry(state);
  const outcome = shown?.entry.checking?.outcome;
  const poorTree =
    shown?.part === "replay" && outcome?.replay && "tree" in outcome.replay ? outcome.replay.tree : null;
  const replayed = useMemo(
    () => poorTree && Lesson.ofTree(poorTree, "This replay has only the file's tree, and not its bits."),
    [poorTree],
  );
  if (replayed)
    return <LessonViews state={state} dispatch={dispatch} lesson={replayed} name={shown?.entry.name} />;

  const file = openedFile(state);
  if (file?.contents.kind === "refused") return <Problem name={file.name} problem={file.contents.why} />;
  const { answer, isStale } = lessonToShow(state) ?? {};
  if (!answer) return file || lessonQuestion(state) ? <p class="working">Working…</p> : null;
  const name = "name" in answer.question ? answer.question.name : undefined;
  if ("problem" in answer) return <Problem name={name} problem={answer.problem} />;
  const { lesson } = answer;
  const fault = outcome?.fault ?? lesson.facts.damage ?? undefined;
  return (
    <LessonViews
      state={state}
      dispatch={dispatch}
      lesson={lesson}
      name={name}
      fault={fault}
      isStale={isStale}
    />
  );
}

function Problem({ name, problem }: { name: string | undefined; problem: string }) {
  return (
    <p id="problem" class="alert" role="alert">
      {sentence(name === undefined ? problem : `Cannot show ${name}: ${problem}`)}
    </p>
  );
}

interface LessonProps extends PageProps {
  lesson: Lesson;
  /** The name of the file that the lesson is about, unless it is about something typed. */
  name: string | undefined;
  fault?: Damage;
  isStale?: boolean;
}

function LessonViews({ state, dispatch, lesson, name, fault, isStale = false }: LessonProps) {
  const { pointed, isPlaying, picked } = state;
  const { mode } = state.place;
  const scene = useScene(lesson, state);
  const isTurn = mode === "turn";
  const lit = useMemo((): Focus | undefined => {
    if (!pointed) return scene.focus;
    return isTurn ? focusOnNodeAlone(scene.forest.nodes, pointed.target.at) : focusOn(lesson, pointed.target);
  }, [lesson, scene, pointed, isTurn]);
  const spot = fault?.spot ?? undefined;
  const marked = useMemo(() => spot && focusOn(lesson, spot), [lesson, spot]);
  useArrival(isBusy(state) ? null : state.destination, spot, dispatch);

  // A key that is typed changes the state long before it changes the lesson, and these are slow to draw.
  const views = useMemo(() => {
    const shared = { lesson, lit, pointed, dispatch };
    // The other views are of the page's own tree, and would contradict the student's.
    const hasGrids = !isTurn && lesson.facts.whyNoText === null;
    return (
      <>
        <Stage {...shared} scene={scene} mode={mode} isPlaying={isPlaying} picked={picked} />
        <Codes {...shared} nodes={scene.forest.nodes} title={isTurn ? "Your codes" : "Counts and codes"} />
        {hasGrids && <Grids {...shared} marked={marked} fault={fault} />}
      </>
    );
  }, [lesson, scene, lit, marked, fault, pointed, mode, isTurn, isPlaying, picked, dispatch]);

  return (
    <>
      <div id="results">
        <Summary
          state={state}
          dispatch={dispatch}
          lesson={lesson}
          name={name}
          fault={fault}
          marked={marked}
          isStale={isStale}
        />
        {views}
      </div>
      <p id="pointed" role="status">
        <span>{lit?.words ?? HINT}</span>
      </p>
    </>
  );
}

function useScene(lesson: Lesson, { place: { mode, step, joins }, picked }: State): Scene {
  const { tree } = lesson.facts;
  const building = useMemo(() => (mode === "build" ? findJoinOrder(tree) : undefined), [tree, mode]);
  // Typing makes a new empty list of joins each time, which must not count as a change.
  const ownJoins = mode === "turn" ? joins : undefined;
  return useMemo(() => {
    if (building) return buildScene(lesson, building, step);
    if (ownJoins) return turnScene(lesson, attempt(tree, ownJoins), picked);
    return mode === "decode" ? decodeScene(lesson, step) : wholeScene(lesson);
  }, [lesson, tree, mode, building, step, ownJoins, picked]);
}

const GRID_OF_SPOT: Record<Spot["kind"], string> = { character: "text", bit: "bits", byte: "file" };

/** Scrolls to where the user has asked to go. */
function useArrival(destination: Destination | null, fault: Spot | undefined, dispatch: Dispatch): void {
  useLayoutEffect(() => {
    if (destination === null || destination === "tray") return;
    // An empty text has no grid.
    const grid = destination === "fault" && fault ? document.getElementById(GRID_OF_SPOT[fault.kind]) : null;
    const element = grid ?? document.getElementById(destination === "stage" ? "stage" : "summary");
    element?.scrollIntoView({ block: grid ? "center" : destination === "stage" ? "nearest" : "start" });
    // If the focus is already inside, as on the row of modes, moving it would stop the arrow keys there.
    if (!element?.contains(document.activeElement)) element?.focus({ preventScroll: true });
    // An action draws the page again, which must wait until this drawing has ended.
    queueMicrotask(() => dispatch({ type: "arrived" }));
  }, [destination, fault, dispatch]);
}
