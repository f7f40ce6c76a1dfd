import type { WorkerPool } from "../runs/index.js";
import type { OpenStore } from "../store/index.js";
import { Dispatcher } from "./dispatcher.js";
import type { Log } from "./log.js";
import { openStore } from "./open-store.js";
import type { DaemonOptions } from "./options.js";
import { Resources } from "./resources.js";
import { Runs } from "./runs/runs.js";

/** What the services are built from. */
export interface Parts {
  readonly resources: Resources;
  readonly dispatcher: Dispatcher;
  readonly runs: Runs;
  readonly store: OpenStore;
  /** For when the runs have been drained. */
  close(): Promise<void>;
}

export async function createParts(options: DaemonOptions, pool: WorkerPool, log: Log): Promise<Parts> {
  const { home, settings } = options;
  const store = await openStore(options);
  const resources = new Resources(home, settings["keep-handles-for"]);
  const dispatcher = new Dispatcher(pool, store, home, log, settings);
  const runs = new Runs(store, dispatcher, log, {
    ageMs: settings["keep-runs-for"],
    runs: settings["keep-runs"],
    bytes: settings["keep-runs-mb"] * 2 ** 20,
  });
  const close = async (): Promise<void> => {
    await dispatcher.close();
    await resources.close();
    await store.close();
  };
  return { resources, dispatcher, runs, store, close };
}
