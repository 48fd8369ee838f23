import type { Dispatch } from "../state/actions";
import type { State } from "../state/state";

/** What a view is given if it draws from the whole state. */
export interface PageProps {
  state: State;
  dispatch: Dispatch;
}
