// A scrolling grid of small cells, of which only those in sight exist. The arrow keys move in it.

import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { type Focus, type Span, type Target, within } from "../lesson/focus";
import type { Lesson } from "../lesson/lesson";
import type { Dispatch } from "../state/actions";
import type { Pointed } from "../state/state";
import { classes, idUnder } from "./dom";

const ROW_PIXELS = 30;
const MOST_ROWS_SHOWN = 6;
/** Browsers cannot make an element as tall as a large file needs, so beyond this the scroll bar is scaled. */
const MOST_PIXELS = 4_000_000;

interface Cell {
  text: string;
  /** What a screen reader says. */
  name: string;
  classes: (string | false | undefined)[];
}

/** What one grid has in its cells. */
export interface Grid {
  id: string;
  /** What pointing at a cell points at. */
  kind: Target["kind"];
  cellPixels(lesson: Lesson): number;
  length(lesson: Lesson): number;
  /** The cells that belong to `focus`. */
  spanOf(lesson: Lesson, focus: Focus): Span | undefined;
  cell(lesson: Lesson, at: number, lit: Focus | undefined): Cell;
}

export interface GridProps {
  lesson: Lesson;
  lit: Focus | undefined;
  /** The fault, which stays marked wherever the user points. */
  marked: Focus | undefined;
  pointed: Pointed | null;
  dispatch: Dispatch;
}

export function Cells({ grid, lesson, lit, marked, pointed, dispatch }: GridProps & { grid: Grid }) {
  const box = useRef<HTMLDivElement>(null);
  const length = grid.length(lesson);
  const cellPixels = grid.cellPixels(lesson);
  const columns = Math.max(1, Math.floor(useWidth(box) / cellPixels));
  const rows = Math.ceil(length / columns);
  const shownRows = Math.min(rows, MOST_ROWS_SHOWN);
  const { firstRow, scrollPixels, scrollTo, onScroll } = useScrolling(box, rows - shownRows);

  const litSpan = lit && grid.spanOf(lesson, lit);
  const faultSpan = marked && grid.spanOf(lesson, marked);
  const own = pointed?.target.kind === grid.kind ? pointed.target.at : undefined;
  const cursor = Math.min(own ?? litSpan?.[0] ?? faultSpan?.[0] ?? 0, length - 1);
  const revealCursor = () => {
    const row = Math.floor(cursor / columns);
    const nearest = Math.min(row, Math.max(firstRow, row + 1 - shownRows));
    // After a leap, what lies around the cursor is shown too.
    const isLeap = Math.abs(nearest - firstRow) > shownRows;
    scrollTo(isLeap ? Math.max(0, Math.min(row - (shownRows >> 1), rows - shownRows)) : nearest);
  };
  useLayoutEffect(revealCursor, [lesson, marked, columns]);
  useLayoutEffect(() => {
    if (litSpan) revealCursor();
  }, [lit]);

  const pointAt = (wanted: number | undefined) => {
    if (wanted === undefined) return;
    const at = Math.max(0, Math.min(wanted, length - 1));
    dispatch({ type: "point", pointed: { target: { kind: grid.kind, at } } });
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const moved = cellsMoved(event.key, columns);
    if (moved === undefined || event.altKey) return;
    event.preventDefault();
    pointAt(cursor + moved);
    box.current?.scrollIntoView({ block: "nearest" });
  };

  const first = firstRow * columns;
  const end = Math.min(length, first + shownRows * columns);
  const cells = [];
  for (let at = first; at < end; at++) {
    const cell = grid.cell(lesson, at, lit);
    // The cells have no keys, so scrolling reuses them. Replacing the one under a finger would end its swipe.
    cells.push(
      <span
        role="option"
        id={`${grid.id}-${at}`}
        data-id={at}
        class={classes(...cell.classes, within(litSpan, at) && "lit", within(faultSpan, at) && "fault")}
        aria-label={within(faultSpan, at) ? `${cell.name}, the fault` : cell.name}
        aria-posinset={at + 1}
        aria-setsize={length}
        aria-selected={at === cursor}
      >
        {cell.text}
      </span>,
    );
  }
  return (
    <div
      id={grid.id}
      class="cells"
      ref={box}
      style={{ height: `${shownRows * ROW_PIXELS}px` }}
      tabIndex={0}
      role="listbox"
      aria-labelledby={`${grid.id}-title`}
      aria-activedescendant={within([first, end], cursor) ? `${grid.id}-${cursor}` : undefined}
      onScroll={onScroll}
      onKeyDown={onKeyDown}
      onPointerMove={(event) => pointAt(idUnder(event))}
      onPointerDown={(event) => pointAt(idUnder(event))}
      onFocus={({ currentTarget }) => {
        // "Show the fault" also moves the focus here, but has already pointed at the fault.
        if (own === undefined && currentTarget.matches(":focus-visible")) pointAt(cursor);
      }}
    >
      <div role="presentation" style={{ height: `${shownRows * ROW_PIXELS + scrollPixels}px` }}>
        <div
          role="presentation"
          class="rows"
          style={{ grid: `auto-flow ${ROW_PIXELS}px / repeat(${columns}, ${cellPixels}px)` }}
        >
          {cells}
        </div>
      </div>
    </div>
  );
}

function cellsMoved(key: string, columns: number): number | undefined {
  const page = columns * MOST_ROWS_SHOWN;
  const moves: Record<string, number> = {
    ArrowLeft: -1,
    ArrowRight: 1,
    ArrowUp: -columns,
    ArrowDown: columns,
    PageUp: -page,
    PageDown: page,
    Home: -Infinity,
    End: Infinity,
  };
  return moves[key];
}

interface Box {
  current: HTMLElement | null;
}

function useWidth(box: Box): number {
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const element = box.current;
    if (!element) return undefined;
    const measure = () => setWidth(element.clientWidth);
    // Changing the height from inside the observer would make it report a loop.
    const observer = new ResizeObserver(() => requestAnimationFrame(measure));
    observer.observe(element);
    measure();
    return () => observer.disconnect();
  }, [box]);
  return width;
}

/** Ties the first row in sight to the scroll bar, where `hiddenRows` are out of sight. */
function useScrolling(box: Box, hiddenRows: number) {
  const [row, setRow] = useState(0);
  /** The scroll position last set or seen. In a large file a pixel spans many rows, so it cannot give `row`. */
  const position = useRef(0);
  const scrollPixels = Math.min(MOST_PIXELS, hiddenRows * ROW_PIXELS);
  const scrollTo = (wanted: number) => {
    setRow(wanted);
    // Touching `scrollTop` makes the browser lay out the page, which would slow down typing.
    if (!box.current || (wanted === 0 && position.current === 0)) return;
    box.current.scrollTop = (wanted / Math.max(1, hiddenRows)) * scrollPixels;
    position.current = box.current.scrollTop;
  };
  const onScroll = () => {
    if (!box.current || box.current.scrollTop === position.current) return;
    position.current = box.current.scrollTop;
    setRow(Math.round((position.current / Math.max(1, scrollPixels)) * hiddenRows));
  };
  return { firstRow: Math.max(0, Math.min(row, hiddenRows)), scrollPixels, scrollTo, onScroll };
}
