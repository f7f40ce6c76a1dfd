import type { Store } from "../../store/index.js";
import type { Dispatcher } from "../dispatcher.js";
import type { Resources } from "../resources.js";
import type { RunStreams } from "../run-streams.js";

/** What the services are built from. */
export interface Parts {
  readonly resources: Resources;
  readonly dispatcher: Dispatcher;
  readonly runs: RunStreams;
  readonly store: Store;
}
