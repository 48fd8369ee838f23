// Adding files to the tray, and taking them out.

import type { PartnerWish } from "../../generated/types";
import type { TrayItem, Upload } from "./state";

const NO_WISH: PartnerWish = { chosen: null, declined: [] };

/**
 * A file with the name of an earlier one is a new version of it, and takes its place and its role.
 * It may have been made from another text, so what the user said of its partners is forgotten.
 */
export function withUploads(tray: readonly TrayItem[], uploads: Upload[]): TrayItem[] {
  const items = [...tray];
  for (const upload of withDistinctNames(uploads)) {
    const at = items.findIndex(({ name }) => name === upload.name);
    const earlier = items[at];
    const wishes = { role: earlier?.wishes.role ?? null, table: NO_WISH, original: NO_WISH };
    items[earlier ? at : items.length] = { ...upload, wishes, isReplacement: earlier !== undefined };
  }
  const names = uploads.map(({ name }) => name);
  return mapWishes(items, (wish) => ({ ...wish, declined: except(wish.declined, names) }));
}

/** What the user said about the files that go is forgotten with them. */
export function without(tray: readonly TrayItem[], names: string[]): TrayItem[] {
  return mapWishes(
    tray.filter(({ name }) => !names.includes(name)),
    ({ chosen, declined }) => ({
      chosen: chosen !== null && names.includes(chosen) ? null : chosen,
      declined: except(declined, names),
    }),
  );
}

/** Files that come together from several folders can share a name. The second becomes "out (2).zap". */
function withDistinctNames(uploads: Upload[]): Upload[] {
  const taken = new Set<string>();
  return uploads.map((upload) => {
    let name = upload.name;
    for (let number = 2; taken.has(name); number++) name = upload.name.replace(/\.|$/, ` (${number})$&`);
    taken.add(name);
    return { ...upload, name };
  });
}

function except(names: string[], unwanted: string[]): string[] {
  return names.filter((name) => !unwanted.includes(name));
}

function mapWishes(items: TrayItem[], change: (wish: PartnerWish) => PartnerWish): TrayItem[] {
  return items.map((item) => {
    const { role, table, original } = item.wishes;
    return { ...item, wishes: { role, table: change(table), original: change(original) } };
  });
}
