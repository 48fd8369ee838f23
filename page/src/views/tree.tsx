// The drawing of a tree or a forest, with roots at the top and 0 to the left.

import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { type Layout, NODE_HEIGHT, layOut, leavesUnder, nodeAt } from "../lesson/forest";
import type { Lesson } from "../lesson/lesson";
import type { Scene } from "../lesson/scenes";
import type { Dispatch } from "../state/actions";
import type { Mode, Pointed } from "../state/state";
import { classes, idUnder } from "./dom";
import { Viewport } from "./viewport";

const ZOOM_FACTOR = 1.5;
const PAN_PIXELS = 60;
const PANS: Record<string, [number, number]> = {
  ArrowLeft: [PAN_PIXELS, 0],
  ArrowRight: [-PAN_PIXELS, 0],
  ArrowUp: [0, PAN_PIXELS],
  ArrowDown: [0, -PAN_PIXELS],
};

interface Props {
  lesson: Lesson;
  mode: Mode;
  scene: Scene;
  lit: number | undefined;
  pointed: Pointed | null;
  /** In "Your turn", this is given the root of the tree that was picked. */
  onPick: ((root: number) => void) | undefined;
  dispatch: Dispatch;
}

export function Tree({ lesson, mode, scene, lit, pointed, onPick, dispatch }: Props) {
  const frame = useRef<HTMLDivElement>(null);
  const drawing = useRef<SVGGElement>(null);
  const viewport = useRef<Viewport>(null);
  const layout = useMemo(() => layOut(scene.forest), [scene.forest.nodes]);
  const current = lit !== undefined && layout.places[lit] && !scene.hidden.has(lit) ? lit : undefined;
  const path = current === undefined ? [] : pathUp(scene, layout, current);

  useLayoutEffect(() => {
    if (frame.current && drawing.current) viewport.current = new Viewport(frame.current, drawing.current);
    return () => viewport.current?.dispose();
  }, []);
  useLayoutEffect(() => viewport.current?.forgetUserMoves(), [lesson, mode]);
  useLayoutEffect(() => {
    if (pointed?.hovered === "tree") return;
    const sight = pointed && current !== undefined ? [current] : scene.sight;
    viewport.current?.show(
      layout.size,
      sight.flatMap((id) => layout.places[id] ?? []),
    );
  }, [layout, scene, pointed, current]);

  const pointAt = (at: number | undefined, hovered?: "tree") => {
    if (at !== undefined) dispatch({ type: "point", pointed: { target: { kind: "node", at }, hovered } });
  };
  const pick = (id: number | undefined) => {
    if (id !== undefined) onPick?.(pathUp(scene, layout, id).at(-1) ?? id);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const { key } = event;
    const pan = PANS[key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key === "+" || key === "-") viewport.current?.zoom(key === "+" ? ZOOM_FACTOR : 1 / ZOOM_FACTOR);
    else if (pan && event.shiftKey) viewport.current?.pan(...pan);
    else if (pan || key === "Home" || key === "End") pointAt(nodeAfterKey(scene, layout, current, key));
    else if (onPick && (key === "Enter" || key === " ")) pick(current);
    else return;
    event.preventDefault();
    frame.current?.scrollIntoView({ block: "nearest" });
  };

  return (
    <div id="tree-area">
      <div
        id="tree"
        ref={frame}
        tabIndex={0}
        role="application"
        aria-roledescription="tree diagram"
        aria-labelledby="tree-title"
        aria-describedby="tree-help"
        onPointerMove={(event) => pointAt(idUnder(event), "tree")}
        onPointerDown={(event) => pointAt(idUnder(event), "tree")}
        onClick={(event) => viewport.current?.wasDragged || pick(idUnder(event))}
        onKeyDown={onKeyDown}
        onFocus={({ currentTarget }) => {
          if (currentTarget.matches(":focus-visible"))
            pointAt(current ?? nodeAfterKey(scene, layout, current, "Home"));
        }}
      >
        <svg aria-hidden="true">
          <g ref={drawing}>{scene.forest.nodes.map((_, id) => drawNode(scene, layout, id, path))}</g>
        </svg>
      </div>
      <div class="zoom">
        <button
          type="button"
          id="zoom-in"
          aria-label="Zoom in"
          onClick={() => viewport.current?.zoom(ZOOM_FACTOR)}
        >
          +
        </button>
        <button
          type="button"
          id="zoom-out"
          aria-label="Zoom out"
          onClick={() => viewport.current?.zoom(1 / ZOOM_FACTOR)}
        >
          −
        </button>
        <button type="button" id="zoom-fit" onClick={() => viewport.current?.fit()}>
          Fit
        </button>
      </div>
      <p id="tree-help" class="note">
        Drag to move it. The arrow keys walk through it, {onPick && "Enter picks, "}and + and − zoom.
      </p>
    </div>
  );
}

/** A node with the edge to its parent. A parent is drawn after its children, so it covers their edges' ends. */
function drawNode(scene: Scene, layout: Layout, id: number, litPath: number[]) {
  const place = layout.places[id];
  if (!place || scene.hidden.has(id)) return null;
  const { x, y, width } = place;
  const { spelling, weight, code } = nodeAt(scene.forest.nodes, id);
  const parentId = visibleParent(scene, layout, id);
  const parent = parentId === undefined ? undefined : layout.places[parentId];
  const isLeaf = spelling !== null;
  return (
    <g key={id} style={{ transform: `translate(${x}px, ${y}px)` }}>
      {parent && (
        <g class={classes("edge", litPath.includes(id) && "lit")}>
          <line x2={parent.x - x} y2={parent.y - y} />
          <text x={(parent.x - x) / 2 + (x > parent.x ? 8 : -8)} y={(parent.y - y) / 2 - 7}>
            {code.at(-1)}
          </text>
        </g>
      )}
      <g
        class={classes("node", isLeaf && "leaf", litPath[0] === id && "lit", scene.highlights.get(id))}
        data-id={id}
      >
        <rect
          x={-width / 2}
          y={-NODE_HEIGHT / 2}
          width={width}
          height={NODE_HEIGHT}
          rx={isLeaf ? 5 : NODE_HEIGHT / 2}
        />
        <text>{spelling ?? weight}</text>
        {isLeaf && (
          <text class="count" y={NODE_HEIGHT - 3}>
            {weight}
          </text>
        )}
      </g>
    </g>
  );
}

function visibleParent({ hidden }: Scene, { places }: Layout, id: number): number | undefined {
  const parent = places[id]?.parent;
  return parent === undefined || hidden.has(parent) ? undefined : parent;
}

/** A node and those of its ancestors that have been made, from the lowest. */
function pathUp(scene: Scene, layout: Layout, id: number): number[] {
  const parent = visibleParent(scene, layout, id);
  return parent === undefined ? [id] : [id, ...pathUp(scene, layout, parent)];
}

/** Left and Right go to a child, or from a leaf to the next leaf. So they reach every tree of a forest. */
function nodeAfterKey(
  scene: Scene,
  layout: Layout,
  from: number | undefined,
  key: string,
): number | undefined {
  const { nodes, roots } = scene.forest;
  const leaves = roots.flatMap((root) => leavesUnder(nodes, root));
  if (key === "End") return leaves.at(-1);
  if (key === "Home" || from === undefined) {
    return leaves[0] === undefined ? undefined : pathUp(scene, layout, leaves[0]).at(-1);
  }
  if (key === "ArrowUp") return visibleParent(scene, layout, from);
  const { children } = nodeAt(nodes, from);
  if (children) return children[key === "ArrowRight" ? 1 : 0];
  if (key === "ArrowDown") return undefined;
  return leaves[leaves.indexOf(from) + (key === "ArrowRight" ? 1 : -1)];
}
