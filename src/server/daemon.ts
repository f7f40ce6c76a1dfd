import type { Server } from "@grpc/grpc-js";
import { ConfigurationService } from "../gen/furrow/v1/configuration_pb.js";
import { DependencyService } from "../gen/furrow/v1/dependency_pb.js";
import { EditorService } from "../gen/furrow/v1/editor_pb.js";
import { RunService } from "../gen/furrow/v1/run_pb.js";
import { SetupService } from "../gen/furrow/v1/setup_pb.js";
import { StateService } from "../gen/furrow/v1/state_pb.js";
import { WorkspaceService } from "../gen/furrow/v1/stored_workspace_pb.js";
import type { WorkerPool } from "../runs/index.js";
import { entrancesOf } from "./access/entrances.js";
import { Activity, within } from "./activity.js";
import type { Listener, ListenerKind } from "./listener.js";
import { createLog, type Log } from "./log.js";
import type { Daemon, DaemonOptions } from "./options.js";
import { createParts, type Parts } from "./parts.js";
import type { Entrance } from "./rpc/entrance.js";
import { addService } from "./rpc/service.js";
import { addStandardServices } from "./rpc/standard-services.js";
import { configurationService } from "./services/configuration.js";
import { dependencyService } from "./services/dependency.js";
import { editorService } from "./services/editor.js";
import { runService } from "./services/run.js";
import { setupService } from "./services/setup.js";
import { stateService } from "./services/state.js";
import { workspaceService } from "./services/workspace.js";

/** After the last run, how long other calls get to end, and then how long connections get to close. */
const CALL_GRACE_MS = 10_000;
const CONNECTION_GRACE_MS = 500;

/** Puts the main thread's parts together, and takes them down in order. */
export class RunningDaemon implements Daemon {
  readonly addresses: readonly string[];
  readonly address: string;
  readonly stopped: Promise<void>;
  readonly #listeners: readonly Listener[];
  readonly #log: Log;
  readonly #servers: readonly Server[];
  readonly #calls = new Activity();
  readonly #parts: Parts;
  readonly #stopping = new AbortController();

  static async start(options: DaemonOptions, listeners: readonly Listener[], pool: WorkerPool): Promise<Daemon> {
    const log = createLog(options.settings);
    const open = await entrancesOf(options, log);
    const kinds = new Set(listeners.map(({ kind }) => kind));
    const entrances = new Map(Array.from(kinds, (kind) => [kind, open[kind]()]));
    return new RunningDaemon(options, listeners, entrances, log, await createParts(options, pool, log));
  }

  private constructor(
    options: DaemonOptions,
    listeners: readonly Listener[],
    entrances: ReadonlyMap<ListenerKind, Entrance>,
    log: Log,
    parts: Parts,
  ) {
    const { settings } = options;
    this.addresses = listeners.map(({ address }) => address);
    this.address = this.addresses[0] ?? "";
    this.#listeners = listeners;
    this.#servers = Array.from(entrances.values(), ({ server }) => server);
    this.#log = log;
    this.#parts = parts;

    const hosts = Array.from(entrances.values(), (entrance) => ({
      ...entrance,
      log,
      settings,
      observers: parts.observers,
      activity: this.#calls,
    }));
    const services = [
      addService(hosts, SetupService, setupService(parts, this, options)),
      addService(hosts, ConfigurationService, configurationService(parts)),
      addService(hosts, DependencyService, dependencyService(parts)),
      addService(hosts, EditorService, editorService(parts)),
      addService(hosts, StateService, stateService(parts)),
      addService(hosts, WorkspaceService, workspaceService(parts)),
      addService(hosts, RunService, runService(parts)),
    ];
    addStandardServices(this.#servers, services, parts.readiness);
    for (const [kind, { take }] of entrances) {
      for (const listener of listeners) if (listener.kind === kind) listener.accept(take);
    }

    this.stopped = new Promise((resolve) => {
      this.#stopping.signal.addEventListener("abort", () => resolve(this.#shutDown()));
    });
    if (settings["idle-exit"]) this.#calls.onIdleFor(settings["idle-exit"], () => void this.stop());
    this.#log.info(
      { address: this.addresses.join(" "), version: options.version, buildId: options.buildId },
      "listening",
    );
  }

  stop({ cancelRuns = false }: { readonly cancelRuns?: boolean } = {}): Promise<void> {
    this.#stopping.abort();
    if (cancelRuns) this.#parts.runs.registry.stopAll();
    return this.stopped;
  }

  async #shutDown(): Promise<void> {
    this.#log.info({ activeRuns: this.#parts.runs.registry.size }, "stopping");
    for (const listener of this.#listeners) listener.close();
    this.#parts.readiness.withdraw();
    await this.#parts.runs.drain();
    await within(CALL_GRACE_MS, this.#calls.idle());
    const closing = this.#servers.map((server) => new Promise((resolve) => server.tryShutdown(resolve)));
    await within(CONNECTION_GRACE_MS, Promise.all(closing));
    for (const server of this.#servers) server.forceShutdown();
    for (const listener of this.#listeners) listener.disconnect();
    // Calls that were cut off still give back their locks, and one in a backend would outlast the daemon.
    await within(CALL_GRACE_MS, this.#calls.idle());
    await this.#parts.close();
    this.#log.info("stopped");
  }
}
