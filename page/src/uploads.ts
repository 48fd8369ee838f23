// Reading the files that the user drops or chooses.
//
// Each is read at once, on the main thread. WebKit's workers cannot read a file for a page that was
// opened from disk, and no browser will read a file again once it has changed.

import { MOST_BYTES, TOO_LARGE } from "../generated/types";
import type { Dispatch } from "./state/actions";
import type { Contents, Upload } from "./state/state";

/** Ids start from the clock, since the browser's history can hold one from before a reload. */
let lastId = Date.now();

async function read(file: File, isFolder: boolean): Promise<Contents> {
  if (isFolder) return { kind: "refused", why: "it is a folder; open it, and drop the files that are in it" };
  if (file.size > MOST_BYTES) return { kind: "refused", why: TOO_LARGE };
  try {
    return { kind: "bytes", bytes: new Uint8Array(await file.arrayBuffer()) };
  } catch {
    return { kind: "refused", why: "the browser could not read it; it may be a folder, or have been moved" };
  }
}

/** The upload is returned unread, and a "read" action follows. */
export function upload(file: File, dispatch: Dispatch, isFolder = false): Upload {
  const id = ++lastId;
  void read(file, isFolder).then((contents) => dispatch({ type: "read", id, contents }));
  return { id, name: file.name, contents: { kind: "reading" } };
}

/** Files that are dropped anywhere on the page go to the tray. */
export function acceptDrops(dispatch: Dispatch): void {
  const hasFiles = (event: DragEvent) => event.dataTransfer?.types.includes("Files") ?? false;
  addEventListener("dragover", (event) => {
    if (hasFiles(event)) event.preventDefault();
  });
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    const uploads: Upload[] = [];
    for (const item of event.dataTransfer?.items ?? []) {
      const file = item.getAsFile();
      if (file) uploads.push(upload(file, dispatch, item.webkitGetAsEntry()?.isDirectory));
    }
    dispatch({ type: "add", uploads });
  });
}
