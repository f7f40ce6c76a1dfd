import type { Store } from "../../store/index.js";
import type { Dispatcher } from "../dispatcher.js";
import type { Resources } from "../resources.js";
import type { Runs } from "../runs/runs.js";

/** What the services are built from. */
export interface Parts {
  readonly resources: Resources;
  readonly dispatcher: Dispatcher;
  readonly runs: Runs;
  readonly store: Store;
}
