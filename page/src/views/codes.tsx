// The table of counts and codes, with the commonest character first.

import { useLayoutEffect, useRef } from "preact/hooks";
import type { TreeNode } from "../../generated/types";
import type { Focus } from "../lesson/focus";
import type { Dispatch } from "../state/actions";
import type { Pointed } from "../state/state";
import { idUnder } from "./dom";

const ROWS_PER_PAGE = 8;
const ROWS_MOVED: Record<string, number> = {
  ArrowUp: -1,
  ArrowDown: 1,
  PageUp: -ROWS_PER_PAGE,
  PageDown: ROWS_PER_PAGE,
  Home: -Infinity,
  End: Infinity,
};

interface Props {
  title: string;
  nodes: TreeNode[];
  lit: Focus | undefined;
  pointed: Pointed | null;
  dispatch: Dispatch;
}

export function Codes({ title, nodes, lit, pointed, dispatch }: Props) {
  const box = useRef<HTMLDivElement>(null);
  const leaves = nodes.map((node, id) => ({ ...node, id })).filter(({ children }) => !children);
  leaves.sort((a, b) => b.weight - a.weight || (a.byte ?? 256) - (b.byte ?? 256));

  useLayoutEffect(() => {
    if (box.current && pointed?.hovered !== "codes") revealLitRow(box.current);
  }, [lit, pointed]);

  const pointAt = (at: number | undefined, hovered?: "codes") => {
    if (at !== undefined) dispatch({ type: "point", pointed: { target: { kind: "node", at }, hovered } });
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const moved = ROWS_MOVED[event.key];
    if (moved === undefined || event.altKey) return;
    event.preventDefault();
    const row = leaves.findIndex(({ id }) => id === lit?.node) + moved;
    pointAt(leaves[Math.max(0, Math.min(row, leaves.length - 1))]?.id);
    box.current?.querySelector(".lit")?.scrollIntoView({ block: "nearest" });
  };

  return (
    <section class="card codes-card" aria-labelledby="codes-title">
      <h2 id="codes-title">{title}</h2>
      <div
        id="codes"
        ref={box}
        tabIndex={0}
        role="group"
        aria-labelledby="codes-title"
        onPointerMove={(event) => pointAt(idUnder(event), "codes")}
        onPointerDown={(event) => pointAt(idUnder(event), "codes")}
        onKeyDown={onKeyDown}
      >
        <table>
          <thead>
            <tr>
              <th scope="col">character</th>
              <th scope="col">count</th>
              <th scope="col">code</th>
            </tr>
          </thead>
          <tbody>
            {leaves.map(({ id, spelling, weight, code }) => (
              <tr data-id={id} class={id === lit?.node ? "lit" : ""}>
                <th scope="row">{spelling}</th>
                <td>{weight}</td>
                <td>{code}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}

/** `scrollIntoView` would move the whole page too. */
function revealLitRow(box: HTMLElement): void {
  const row = box.querySelector(".lit")?.getBoundingClientRect();
  if (!row) return;
  const { top, bottom } = box.getBoundingClientRect();
  // The heading covers the first row's worth of the box.
  box.scrollTop += Math.min(0, row.top - row.height - top) + Math.max(0, row.bottom - bottom);
}
