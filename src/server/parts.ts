import type { WorkerPool } from "../runs/index.js";
import { Dispatcher } from "./dispatcher.js";
import type { Foundations } from "./foundations.js";
import type { Log } from "./log.js";
import { openStore } from "./open-store.js";
import type { DaemonOptions } from "./options.js";
import { Resources } from "./resources.js";
import { Runs } from "./runs/runs.js";
import { Sites } from "./sites.js";
import type { Readiness } from "./telemetry/readiness.js";
import { Telemetry } from "./telemetry/telemetry.js";
import { Workers } from "./workers.js";

/** What the services are built from. */
export interface Parts extends Foundations {
  readonly resources: Resources;
  readonly sites: Sites;
  readonly dispatcher: Dispatcher;
  readonly runs: Runs;
  readonly readiness: Readiness;
  /** For when the runs have been drained. */
  close(): Promise<void>;
}

/** Rejects with a `ServeError`. */
export async function createParts(options: DaemonOptions, pool: WorkerPool, log: Log): Promise<Parts> {
  const store = await openStore(options);
  const telemetry = new Telemetry(store, log);
  const { observers, readiness } = telemetry;
  const foundations = { home: options.home, settings: options.settings, store, log, observers };
  try {
    await telemetry.start(options);
  } catch (thrown) {
    await telemetry.close();
    await store.close();
    throw thrown;
  }
  const resources = new Resources(foundations);
  const workers = new Workers(pool, foundations);
  const dispatcher = new Dispatcher(workers, foundations);
  const runs = new Runs(dispatcher, foundations);
  const close = async (): Promise<void> => {
    await workers.close();
    await resources.close();
    await telemetry.close();
    await store.close();
  };
  telemetry.watch(() => ({ activeRuns: runs.registry.size, queuedRuns: runs.queued, openHandles: resources.size }));
  return { ...foundations, resources, sites: new Sites(resources, dispatcher), dispatcher, runs, readiness, close };
}
