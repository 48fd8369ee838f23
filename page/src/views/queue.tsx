// The trees that wait to be joined. In "Your turn" each is a button.

import { useLayoutEffect, useRef } from "preact/hooks";
import { leavesUnder, nodeAt } from "../lesson/forest";
import type { Scene } from "../lesson/scenes";
import { nameOf } from "../lesson/words";

interface Props {
  scene: Scene;
  picked: number | null;
  onPick: ((root: number) => void) | undefined;
}

export function Queue({ scene, picked, onPick }: Props) {
  const { forest, queue = [], highlights } = scene;
  const list = useRef<HTMLOListElement>(null);
  // What matters most stands at the front of a queue that is in order.
  useLayoutEffect(() => {
    if (!onPick) list.current?.scrollTo(0, 0);
  }, [scene, onPick]);
  const contents = (id: number) => (
    <>
      <code>{nameOf(forest.nodes, id)}</code> <b>{nodeAt(forest.nodes, id).weight}</b>
    </>
  );
  return (
    <ol
      id="queue"
      ref={list}
      data-title={onPick ? `Pick from ${queue.length}:` : `Queue of ${queue.length}:`}
      aria-label={onPick ? "The trees to pick from" : "The queue, lightest first"}
      tabIndex={onPick ? undefined : 0}
      onKeyDown={onPick && moveFocus}
    >
      {queue.map((id) => (
        // A new tree has the key of the second pick, so that button keeps the keyboard's focus.
        <li key={leavesUnder(forest.nodes, id).at(-1)}>
          {onPick ? (
            <button
              type="button"
              class={`chip ${highlights.get(id) ?? ""}`}
              aria-pressed={id === picked}
              onClick={() => onPick(id)}
            >
              {contents(id)}
            </button>
          ) : (
            <span class={`chip ${highlights.get(id) ?? ""}`}>{contents(id)}</span>
          )}
        </li>
      ))}
    </ol>
  );
}

function moveFocus(event: KeyboardEvent): void {
  const buttons = [...document.querySelectorAll<HTMLElement>("#queue button")];
  const at = buttons.findIndex((button) => button === event.target);
  const places: Record<string, number> = {
    ArrowLeft: at - 1,
    ArrowUp: at - 1,
    ArrowRight: at + 1,
    ArrowDown: at + 1,
    Home: 0,
    End: buttons.length - 1,
  };
  const place = places[event.key];
  if (place === undefined || event.altKey || event.metaKey) return;
  event.preventDefault();
  buttons[place]?.focus();
}
