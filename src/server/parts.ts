import type { WorkerPool } from "../runs/index.js";
import type { Settings } from "../settings/index.js";
import type { OpenStore } from "../store/index.js";
import { Dispatcher } from "./dispatcher.js";
import { type Log, traceOf } from "./log.js";
import { openStore } from "./open-store.js";
import type { DaemonOptions } from "./options.js";
import { Resources } from "./resources.js";
import { Runs } from "./runs/runs.js";
import { Sites } from "./sites.js";

/** What the services are built from. */
export interface Parts {
  readonly settings: Settings;
  readonly resources: Resources;
  readonly sites: Sites;
  readonly dispatcher: Dispatcher;
  readonly runs: Runs;
  readonly store: OpenStore;
  /** For when the runs have been drained. */
  close(): Promise<void>;
}

export async function createParts(options: DaemonOptions, pool: WorkerPool, log: Log): Promise<Parts> {
  const { home, settings } = options;
  const store = await openStore(options);
  const resources = new Resources(home, store, settings, (thrown) =>
    log.error({ error: traceOf(thrown) }, "handles not swept"),
  );
  const dispatcher = new Dispatcher(pool, store, home, log, settings);
  const runs = new Runs(store, dispatcher, log, settings);
  const close = async (): Promise<void> => {
    await dispatcher.close();
    await resources.close();
    await store.close();
  };
  return { settings, resources, sites: new Sites(resources, dispatcher), dispatcher, runs, store, close };
}
