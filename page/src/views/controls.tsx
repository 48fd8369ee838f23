// Form controls that show a value from the state. Each has `autocomplete="off"`, since a browser would
// otherwise put back what it last held, on Back or on a reload, without telling the page.

import type { ComponentChildren } from "preact";
import { useRef } from "preact/hooks";
import { isKey } from "../state/menus";

interface MenuProps<Key extends string> {
  menu: Record<Key, string>;
  onChange: (value: Key) => void;
}

function optionsOf<Key extends string>(menu: Record<Key, string>): [Key, string][] {
  return Object.entries(menu) as [Key, string][];
}

/** A row of radio buttons. Each has the id NAME-VALUE. */
export function Switch<Key extends string>(
  props: MenuProps<Key> & { name: string; label: string; value: Key },
) {
  return (
    <div class="switch" role="radiogroup" aria-label={props.label}>
      {optionsOf(props.menu).map(([value, label]) => (
        <label key={value}>
          <input
            type="radio"
            autocomplete="off"
            name={props.name}
            id={`${props.name}-${value}`}
            checked={value === props.value}
            onChange={() => props.onChange(value)}
          />
          {label}
        </label>
      ))}
    </div>
  );
}

/** With no `value`, it asks to be chosen from. */
export function Select<Key extends string>(
  props: MenuProps<Key> & { id?: string; label: string; value: Key | null },
) {
  return (
    <select
      id={props.id}
      autocomplete="off"
      aria-label={props.label}
      value={props.value ?? ""}
      onChange={({ currentTarget: { value } }) => {
        if (isKey(props.menu, value)) props.onChange(value);
      }}
    >
      {props.value === null && <option value="">choose…</option>}
      {optionsOf(props.menu).map(([value, label]) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </select>
  );
}

/** A button that opens the browser's file chooser. `id` is that of its hidden input. */
export function FileButton(props: {
  id: string;
  isMultiple?: boolean;
  onChoose: (files: File[]) => void;
  children: ComponentChildren;
}) {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button type="button" onClick={() => input.current?.click()}>
        {props.children}
      </button>
      <input
        type="file"
        autocomplete="off"
        hidden
        id={props.id}
        ref={input}
        multiple={props.isMultiple}
        onChange={({ currentTarget }) => {
          const files = [...(currentTarget.files ?? [])];
          // The browser reports no change if the same file is chosen twice, even if it has been edited.
          currentTarget.value = "";
          if (files.length > 0) props.onChoose(files);
        }}
      />
    </>
  );
}
