// The checking screen: the tray, with a row for each file.

import { useLayoutEffect } from "preact/hooks";
import { type Entry, MOST_BYTES, type Role } from "../../generated/types";
import { quantity, sentence } from "../lesson/words";
import type { Dispatch } from "../state/actions";
import { ROLES } from "../state/menus";
import { trayEntries } from "../state/questions";
import type { State, TrayItem } from "../state/state";
import { upload } from "../uploads";
import { FileButton, Select } from "./controls";
import type { PageProps } from "./props";
import { STANDINGS, Verdict } from "./verdict";

export function Tray({ state, dispatch }: PageProps) {
  const { tray } = state;
  const entries = trayEntries(state);
  const add = (files: File[]) =>
    dispatch({ type: "add", uploads: files.map((file) => upload(file, dispatch)) });
  const problem = entries && tray.length > 0 ? state.trayAnswer?.problem : undefined;
  // Files can be dropped while the user is far down the page, looking at an earlier file.
  useLayoutEffect(() => {
    if (state.destination !== "tray") return;
    document.getElementById("check-status")?.scrollIntoView({ block: "nearest" });
    queueMicrotask(() => dispatch({ type: "arrived" }));
  }, [state.destination, dispatch]);
  return (
    <>
      <div class={tray.length === 0 ? "drop empty" : "drop"}>
        <p>
          <b>Drop your files anywhere on this page,</b> in any order.
        </p>
        <FileButton id="check-files" isMultiple onChoose={add}>
          Choose files…
        </FileButton>
        {tray.length === 0 && (
          <p class="note">
            Give the file that your program wrote, and the text or frequency list that it was made from. It
            can be a .zap or .huf file, a bit string with its table, a spec or a legend. The limit is{" "}
            {MOST_BYTES / 2 ** 20} MiB for each file.
          </p>
        )}
      </div>
      <div class="bar" hidden={tray.length === 0}>
        <p id="check-status" role="status" class={problem ? "alert" : undefined}>
          {tray.length > 0 && (problem ? sentence(problem) : entries ? tally(entries) : "Checking…")}
        </p>
        <button
          type="button"
          id="check-clear"
          onClick={() => dispatch({ type: "remove", names: tray.map(({ name }) => name) })}
        >
          Clear
        </button>
      </div>
      <ul id="tray" hidden={tray.length === 0}>
        {tray.map((item) => (
          <Row
            key={item.name}
            item={item}
            entry={lastEntry(state, item)}
            entries={entries}
            dispatch={dispatch}
          />
        ))}
      </ul>
    </>
  );
}

/** While the tray is judged anew, a row keeps its controls from the last answer, so that none loses the focus. */
function lastEntry({ trayAnswer }: State, item: TrayItem): Entry | undefined {
  if (!trayAnswer?.tray.some(({ id }) => id === item.id)) return undefined;
  return trayAnswer.entries.find(({ name }) => name === item.name);
}

function tally(entries: Entry[]): string {
  const standings = entries.flatMap(({ checking }) =>
    checking ? [checking.outcome?.standing ?? "waiting"] : [],
  );
  if (standings.length === 0) return "There is nothing to check yet. Add the file that your program wrote.";
  const counts = Object.entries(STANDINGS).flatMap(([standing, { label }]) => {
    const count = standings.filter((own) => own === standing).length;
    return count > 0 ? [`${count} ${label.toLowerCase()}`] : [];
  });
  return `${quantity(standings.length, "file")} to check: ${counts.join(", ")}.`;
}

interface RowProps {
  item: TrayItem;
  entry: Entry | undefined;
  /** There are none while the tray is being judged. */
  entries: Entry[] | undefined;
  dispatch: Dispatch;
}

function Row({ item, entry, entries, dispatch }: RowProps) {
  const { name } = item;
  const setRole = (role: Role) => dispatch({ type: "wish", name, wishes: { role } });
  return (
    <li data-name={name}>
      <div class="bar">
        <p class="about">
          <b>{name}</b> {describe(item, entry)}{" "}
          {entry && entries && <span class="note">{describeUse(entry, entries)}</span>}
          {item.isReplacement && (
            <span class="note replaced"> It replaced the earlier file of that name.</span>
          )}
        </p>
        <div class="group">
          {entry?.role === "original" && entry.hasLesson && (
            <button
              type="button"
              aria-label={`Show its tree: ${name}`}
              onClick={() => dispatch({ type: "show", shown: { name, part: "file" } })}
            >
              Show its tree
            </button>
          )}
          {entry && (
            <label class="role">
              Role:{" "}
              <Select
                label={`Role of ${name}`}
                menu={ROLES}
                value={item.wishes.role ?? entry.role}
                onChange={setRole}
              />
            </label>
          )}
          <button
            type="button"
            aria-label={`Remove ${name}`}
            onClick={() => dispatch({ type: "remove", names: [name] })}
          >
            Remove
          </button>
        </div>
      </div>
      {entry?.checking && (
        <Verdict item={item} entry={entry} checking={entry.checking} isStale={!entries} dispatch={dispatch} />
      )}
    </li>
  );
}

function describe({ contents }: TrayItem, entry: Entry | undefined): string {
  if (contents.kind === "refused") return `is left out: ${contents.why}.`;
  if (contents.kind === "reading" || !entry) return "is being read…";
  const size = contents.bytes.length > 0 ? ` (${quantity(contents.bytes.length, "byte")})` : "";
  return `is ${entry.description}${size}.`;
}

function describeUse({ name, role }: Entry, entries: Entry[]): string {
  if (role === "check") return "";
  if (role === null) return "This page cannot check it. If it belongs with another file, choose its role.";
  const users = entries.filter(
    ({ checking }) => checking?.original.partner === name || checking?.table?.partner === name,
  );
  if (users.length === 0) return "No file is checked against it.";
  return `It is used to check ${users.map((user) => user.name).join(", ")}.`;
}
