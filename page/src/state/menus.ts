// The values that each menu offers, in order, with their labels.

import type { Role, TieRule, ZapEdition } from "../../generated/types";
import type { Mode, Screen } from "./state";

export const SCREENS: Record<Screen, string> = {
  text: "Text",
  counts: "Counts",
  serial: "Tree and bits",
  check: "Check files",
};

export const MODES: Record<Mode, string> = {
  whole: "Finished",
  build: "Build it",
  turn: "Your turn",
  decode: "Decode",
};

export const TIE_RULES: Record<TieRule, string> = {
  stable: "stable: oldest first",
  reference: "reference: as the_zap",
  llvm: "llvm: as libc++",
  newest: "newest first",
};

export const EDITIONS: Record<ZapEdition, string> = { zap: "2023 and later", "zap-2022": "2022" };

export const ROLES: Record<Role, string> = {
  check: "to check",
  original: "original",
  table: "table",
  list: "frequency list",
};

export function isKey<Key extends string>(menu: Record<Key, string>, value: string | null): value is Key {
  return value !== null && Object.hasOwn(menu, value);
}
