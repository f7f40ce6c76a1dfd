import { Server, ServerCredentials } from "@grpc/grpc-js";
import { ConfigurationService } from "../gen/furrow/v1/configuration_pb.js";
import { DependencyService } from "../gen/furrow/v1/dependency_pb.js";
import { EditorService } from "../gen/furrow/v1/editor_pb.js";
import { RunService } from "../gen/furrow/v1/run_pb.js";
import { SetupService } from "../gen/furrow/v1/setup_pb.js";
import { StateService } from "../gen/furrow/v1/state_pb.js";
import { WorkspaceService } from "../gen/furrow/v1/stored_workspace_pb.js";
import type { WorkerPool } from "../runs/index.js";
import { Activity, within } from "./activity.js";
import type { Listener } from "./listener.js";
import { createLog, type Log } from "./log.js";
import type { Daemon, DaemonOptions } from "./options.js";
import { createParts, type Parts } from "./parts.js";
import { addService, MAX_REQUEST_BYTES } from "./rpc/service.js";
import { addStandardServices, type Health } from "./rpc/standard-services.js";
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
  readonly address: string;
  readonly stopped: Promise<void>;
  readonly #listener: Listener;
  readonly #log: Log;
  readonly #server = new Server({
    "grpc.max_receive_message_length": MAX_REQUEST_BYTES,
    "grpc-node.flow_control_window": 4 << 20,
    "grpc.enable_channelz": 0,
  });
  readonly #calls = new Activity();
  readonly #parts: Parts;
  readonly #health: Health;
  readonly #stopping = new AbortController();

  static async start(options: DaemonOptions, listener: Listener, pool: WorkerPool): Promise<Daemon> {
    const log = createLog(options.settings);
    return new RunningDaemon(options, listener, log, await createParts(options, pool, log));
  }

  private constructor(options: DaemonOptions, listener: Listener, log: Log, parts: Parts) {
    const { settings } = options;
    this.address = listener.address;
    this.#listener = listener;
    this.#log = log;
    this.#parts = parts;

    const host = { server: this.#server, log: this.#log, activity: this.#calls };
    const services = [
      addService(host, SetupService, setupService(parts, this, options)),
      addService(host, ConfigurationService, configurationService(parts)),
      addService(host, DependencyService, dependencyService(parts)),
      addService(host, EditorService, editorService(parts)),
      addService(host, StateService, stateService(parts)),
      addService(host, WorkspaceService, workspaceService(parts)),
      addService(host, RunService, runService(parts)),
    ];
    this.#health = addStandardServices(this.#server, services);
    listener.accept(this.#server.createConnectionInjector(ServerCredentials.createInsecure()).injectConnection);

    this.stopped = new Promise((resolve) => {
      this.#stopping.signal.addEventListener("abort", () => resolve(this.#shutDown()));
    });
    if (settings["idle-exit"]) this.#calls.onIdleFor(settings["idle-exit"], () => void this.stop());
    this.#log.info({ address: this.address, version: options.version, buildId: options.buildId }, "listening");
  }

  stop({ cancelRuns = false }: { readonly cancelRuns?: boolean } = {}): Promise<void> {
    this.#stopping.abort();
    if (cancelRuns) this.#parts.runs.registry.stopAll();
    return this.stopped;
  }

  async #shutDown(): Promise<void> {
    this.#log.info({ activeRuns: this.#parts.runs.registry.size }, "stopping");
    this.#listener.close();
    this.#health.stopServing();
    await this.#parts.runs.drain();
    await within(CALL_GRACE_MS, this.#calls.idle());
    await within(CONNECTION_GRACE_MS, new Promise((resolve) => this.#server.tryShutdown(resolve)));
    this.#server.forceShutdown();
    this.#listener.disconnect();
    await this.#parts.close();
    this.#log.info("stopped");
  }
}
