// A place as the part of an address after `#`. People keep links, so no key may change its meaning.

import type { Pair } from "../lesson/building";
import { EDITIONS, MODES, TIE_RULES, isKey } from "./menus";
import { FIRST_PLACE, type Place, type Screen, type TypedField } from "./state";

/** Some programs cut a longer address. */
const MOST_CHARACTERS = 2000;

const FIELDS: Record<Screen, TypedField[]> = {
  text: ["text"],
  counts: ["counts"],
  serial: ["serial", "bits"],
  check: [],
};

/** The address of `place`, unless it is too long or shows an opened file. */
export function linkTo(place: Place): string | undefined {
  if (place.screen === "check") return `${pageAddress()}#check`;
  if (place.openedId !== null) return undefined;
  const parts = new URLSearchParams();
  for (const field of FIELDS[place.screen]) {
    if (place.typed[field].length > MOST_CHARACTERS) return undefined;
    parts.set(field, place.typed[field]);
  }
  parts.set("ties", place.choices.ties);
  parts.set("edition", place.choices.edition);
  if (parts.toString().length > MOST_CHARACTERS) return undefined;
  if (place.mode !== "whole") parts.set("mode", place.mode);
  if (place.step > 0) parts.set("step", String(place.step));
  if (place.joins.length > 0) parts.set("joins", place.joins.map((pair) => pair.join("-")).join("."));
  return `${pageAddress()}#${parts.toString()}`;
}

export function pageAddress(): string {
  return location.href.replace(/#.*/, "");
}

/** What `hash` lacks, or has wrong, is as on a fresh page. */
export function placeIn(hash: string): Place {
  const parts = new URLSearchParams(hash.slice(1));
  const screen = (["text", "counts", "serial", "check"] as const).find((key) => parts.has(key)) ?? "text";
  const typed = { ...FIRST_PLACE.typed };
  for (const field of Object.values(FIELDS).flat()) {
    // A text box can hold no carriage return, and the state must be what the box shows.
    typed[field] = parts.get(field)?.replace(/\r\n?/g, "\n") ?? typed[field];
  }
  const ties = parts.get("ties");
  const edition = parts.get("edition");
  const mode = parts.get("mode");
  const step = parts.get("step") ?? "";
  const joins = (parts.get("joins") ?? "").matchAll(/(\d+)-(\d+)/g);
  return {
    ...FIRST_PLACE,
    screen,
    typed,
    choices: {
      ties: isKey(TIE_RULES, ties) ? ties : FIRST_PLACE.choices.ties,
      edition: isKey(EDITIONS, edition) ? edition : FIRST_PLACE.choices.edition,
    },
    mode: isKey(MODES, mode) ? mode : FIRST_PLACE.mode,
    step: /^\d+$/.test(step) ? Number(step) : 0,
    joins: Array.from(joins, ([, left, right]): Pair => [Number(left), Number(right)]),
  };
}
