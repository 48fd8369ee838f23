// Keeps the browser's history in step with the place. Each entry holds its whole place, so Back also
// brings back a text that is too long for a link. The tray is in no entry, and Back leaves it alone.

import type { Action } from "./actions";
import { linkTo, pageAddress, placeIn } from "./link";
import type { Place } from "./state";

/** Typing after a pause of this length makes a new entry. */
const PAUSE_MS = 3000;
/** Browsers limit how often an entry may be rewritten, so a rewrite waits until the user pauses this long. */
const QUIET_MS = 300;
/** Each of these makes a new entry. Steps and picks do not, or Back would have to undo each of them. */
const ACTIONS_WITH_ENTRIES: Action["type"][] = ["choose", "open", "show", "mode"];

/** What the browser stores with an entry. One that came from a link has nothing yet. */
interface HistoryEntry {
  id: number;
  place: Place;
}

export class History {
  /** The newest place of each entry, by id. The user can leave an entry before it has been rewritten. */
  private readonly places = new Map<number, Place>();
  private currentId = 0;
  private rewriteTimer: number | undefined;
  private lastEditTime = -Infinity;

  constructor(onRevisit: (place: Place) => void) {
    addEventListener("popstate", () => onRevisit(this.enter()));
    addEventListener("pagehide", () => this.write("replaceState"));
  }

  /** Takes over the entry that the browser is at, and gives its place. */
  enter(): Place {
    clearTimeout(this.rewriteTimer);
    const stored = history.state as HistoryEntry | null;
    this.currentId = stored?.id ?? Math.random();
    const place = this.places.get(this.currentId) ?? stored?.place ?? placeIn(location.hash);
    this.places.set(this.currentId, place);
    if (stored) this.write("replaceState");
    else this.write("replaceState", location.href);
    return place;
  }

  /** Notes that `action` has led from one place to another. */
  record(before: Place, after: Place, action: Action): void {
    const isEdit = action.type === "edit";
    const startsTyping = isEdit && performance.now() - this.lastEditTime > PAUSE_MS;
    this.lastEditTime = isEdit ? performance.now() : -Infinity;
    if (action.type === "revisit") return;

    clearTimeout(this.rewriteTimer);
    if (startsTyping || before.screen !== after.screen || ACTIONS_WITH_ENTRIES.includes(action.type)) {
      if (this.rewriteTimer !== undefined) this.write("replaceState");
      this.currentId = Math.random();
      this.places.set(this.currentId, after);
      this.write("pushState");
    } else {
      this.places.set(this.currentId, after);
      this.rewriteTimer = window.setTimeout(() => this.write("replaceState"), QUIET_MS);
    }
  }

  /** Stores the current place, under its own link unless `address` is given. */
  private write(method: "pushState" | "replaceState", address?: string): void {
    this.rewriteTimer = undefined;
    const place = this.places.get(this.currentId);
    if (!place) return;
    const entry: HistoryEntry = { id: this.currentId, place };
    try {
      history[method](entry, "", address ?? linkTo(place) ?? pageAddress());
    } catch {
      // A browser may refuse an entry that is huge, or too soon after others. The page works without it.
    }
  }
}
