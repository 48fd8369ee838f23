// The whole page, drawn from the state.

import { SCREENS } from "../state/menus";
import { isBusy } from "../state/questions";
import { Switch } from "./controls";
import { ChoiceMenus, Example } from "./example";
import type { PageProps } from "./props";
import { Results } from "./results";
import { Tray } from "./tray";

export function App({ state, dispatch }: PageProps) {
  const { screen } = state.place;
  return (
    <main aria-busy={isBusy(state)}>
      <section class="card" aria-label="What to start from">
        <div class="bar">
          <Switch
            name="tab"
            label="Start from"
            menu={SCREENS}
            value={screen}
            onChange={(screen) => dispatch({ type: "screen", screen })}
          />
          {screen !== "check" && <ChoiceMenus state={state} dispatch={dispatch} />}
        </div>
        {screen === "check" ? (
          <Tray state={state} dispatch={dispatch} />
        ) : (
          <Example state={state} dispatch={dispatch} />
        )}
      </section>
      <Results state={state} dispatch={dispatch} />
    </main>
  );
}
