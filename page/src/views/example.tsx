// What a lesson starts from: the boxes to type in, an opened file, and the menus.

import type { ComponentChildren } from "preact";
import { MOST_BYTES } from "../../generated/types";
import { EDITIONS, TIE_RULES } from "../state/menus";
import { openedFile } from "../state/questions";
import type { TypedField } from "../state/state";
import { upload } from "../uploads";
import { FileButton, Select } from "./controls";
import type { PageProps } from "./props";

export function ChoiceMenus({ state, dispatch }: PageProps) {
  const { ties, edition } = state.place.choices;
  return (
    <div class="group">
      <label>
        Ties{" "}
        <Select
          id="ties"
          label="Ties"
          menu={TIE_RULES}
          value={ties}
          onChange={(ties) => dispatch({ type: "choose", choices: { ties } })}
        />
      </label>
      <label>
        Edition{" "}
        <Select
          id="edition"
          label="Edition"
          menu={EDITIONS}
          value={edition}
          onChange={(edition) => dispatch({ type: "choose", choices: { edition } })}
        />
      </label>
    </div>
  );
}

export function Example(props: PageProps) {
  switch (props.state.place.screen) {
    case "counts":
      return (
        <Box {...props} field="counts" rows={5}>
          Give a character and its count on each line. Write <code>space</code> for a space, and{" "}
          <code>\n</code> for a line break.
        </Box>
      );
    case "serial":
      return (
        <div class="pair">
          <Box {...props} field="serial" rows={2}>
            A serialized tree: <code>I</code> for an inner node, <code>L</code> and a character for a leaf.
          </Box>
          <Box {...props} field="bits" rows={2}>
            The bits to decode under it. Spaces are ignored.
          </Box>
        </div>
      );
    default:
      return <TextOrFile {...props} />;
  }
}

function TextOrFile({ state, dispatch }: PageProps) {
  const file = openedFile(state);
  const open = ([chosen]: File[]) => chosen && dispatch({ type: "open", upload: upload(chosen, dispatch) });
  return (
    <div class="text-or-file">
      {file ? (
        <p id="opened">
          <b>{file.name}</b> is open.{" "}
          <button type="button" id="close-file" onClick={() => dispatch({ type: "open", upload: null })}>
            Type a text instead
          </button>
        </p>
      ) : (
        <Box state={state} dispatch={dispatch} field="text" rows={2}>
          Type a text, or open a text or compressed file of up to {MOST_BYTES / 2 ** 20} MiB.
        </Box>
      )}
      <FileButton id="open-file" onChoose={open}>
        Open a file…
      </FileButton>
    </div>
  );
}

function Box(props: PageProps & { field: TypedField; rows: number; children: ComponentChildren }) {
  const { field } = props;
  return (
    <label class="box">
      <span>{props.children}</span>
      <textarea
        key={field}
        id={`typed-${field}`}
        rows={props.rows}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        value={props.state.place.typed[field]}
        onInput={({ currentTarget }) => props.dispatch({ type: "edit", field, text: currentTarget.value })}
      />
    </label>
  );
}
