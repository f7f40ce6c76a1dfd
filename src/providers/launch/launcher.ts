import { setImmediate as afterPendingWork } from "node:timers/promises";
import type { ProviderSource } from "../../addresses/index.js";
import { messageOf } from "../../diagnostics/index.js";
import type {
  CommandOutput,
  CommandProcesses,
  CommandSpec,
  Environment,
  PluginEndpoint,
  PluginProcesses,
  ProviderBinary,
} from "../processes.js";
import { type ClientIdentity, createClientIdentity } from "./client-identity.js";
import { CommandProcess } from "./command-process.js";
import { inheritedPart, wantsLogs } from "./environment.js";
import { type LaunchLimits, PluginProcess } from "./plugin-process.js";
import { type SpareLimits, Spares, spareKey } from "./spares.js";
import { Watchdog } from "./watchdog.js";

export type { LaunchLimits };

export interface SessionOptions {
  /** The providers' working directory: the root module's. */
  readonly directory: string;
  readonly environment: Environment;
  /** Gets the providers' log lines, if `TF_LOG` or `TF_LOG_PROVIDER` asks for them. They may hold secrets. */
  readonly onLog?: ((source: ProviderSource, line: string) => void) | undefined;
}

/** One run's share of a launcher. */
export interface PluginSession extends PluginProcesses, CommandProcesses {
  /** Kills what the run has not released, and refuses further launches. Call it when a run ends, or to force a cancel. */
  close(): Promise<void>;
}

const DEFAULT_LIMITS: LaunchLimits = { handshakeMs: 60_000, unresponsiveMs: 120_000, shutdownMs: 2_000 };
const NO_SPARES: SpareLimits = { spares: 0, spareIdleMs: 0 };

/** Owns every plugin process and provisioner command of a daemon. There is one, on the main thread. */
export class PluginLauncher {
  private readonly limits: LaunchLimits;
  private readonly watchdog = new Watchdog();
  private readonly sessions = new Set<Session>();
  private readonly spares: Spares;
  private identity: ClientIdentity | undefined;
  private lastId = 0;
  private closed = false;

  constructor(limits: Partial<LaunchLimits> = {}, spares: SpareLimits = NO_SPARES) {
    this.spares = new Spares(spares);
    this.limits = { ...DEFAULT_LIMITS, ...limits };
  }

  session(options: SessionOptions): PluginSession {
    const session: Session = new Session(
      (demand) => this.acquire(demand, options),
      this.watchdog,
      () => this.sessions.delete(session),
    );
    this.sessions.add(session);
    return session;
  }

  /** Kills every process. */
  async close(): Promise<void> {
    this.closed = true;
    const closing = [...this.sessions].map((session) => session.close().then(() => session.released()));
    await Promise.all([...closing, this.spares.close()]);
    await this.watchdog.close();
  }

  /**
   * The one source of a session's processes. Until a run calls it, a process depends only on the binary, directory and
   * environment, so a spare with the same three does as well. None ever comes back: a run may have configured it.
   */
  private acquire({ binary, needsSchemaCall, count }: Demand, options: SessionOptions): PluginProcess {
    if (this.closed) throw new Error("The daemon is stopping.");
    const { directory, environment } = options;
    if (logSink(options) || environment.FURROW_SPARE_PROVIDERS === "off") return this.start(binary, options, false);

    const key = spareKey(binary, directory, inheritedPart(environment));
    const plugin = this.spares.take(key) ?? this.start(binary, options, false);
    // The next run will probably need as many as this one. A failure to start one is left for that run to meet.
    plugin.endpoint
      .then(() => afterPendingWork())
      .then(() => this.spares.fill(key, count, () => this.start(binary, options, needsSchemaCall)))
      .catch(() => {});
    return plugin;
  }

  private start(binary: ProviderBinary, options: SessionOptions, askForSchema: boolean): PluginProcess {
    const onLog = logSink(options);
    this.identity ??= createClientIdentity();
    return new PluginProcess({
      id: ++this.lastId,
      binary,
      directory: options.directory,
      environment: options.environment,
      identity: this.identity,
      askForSchema,
      limits: this.limits,
      watchdog: this.watchdog,
      onLog: onLog && ((line: string): void => onLog(binary.source, line)),
    });
  }
}

function logSink({ environment, onLog }: SessionOptions): SessionOptions["onLog"] {
  return wantsLogs(environment) ? onLog : undefined;
}

interface Demand {
  readonly binary: ProviderBinary;
  readonly needsSchemaCall: boolean;
  /** How many processes of this binary the run has asked for, this one included. */
  readonly count: number;
}

const RUN_ENDED = "its run had ended";

class Session implements PluginSession {
  private readonly processes = new Map<number, PluginProcess>();
  private readonly commands = new Map<number, CommandProcess>();
  /** By the binary's hash. */
  private readonly launched = new Map<string, number>();
  private readonly shutdowns: Promise<void>[] = [];
  private lastCommandId = 0;
  private closed = false;

  constructor(
    private readonly acquire: (demand: Demand) => PluginProcess,
    private readonly watchdog: Watchdog,
    private readonly onClosed: () => void,
  ) {}

  async launch(binary: ProviderBinary, needsSchemaCall: boolean = false): Promise<PluginEndpoint> {
    try {
      if (this.closed) throw new Error("Its run has ended.");
      const count = (this.launched.get(binary.hash) ?? 0) + 1;
      this.launched.set(binary.hash, count);
      const plugin = this.acquire({ binary, needsSchemaCall, count });
      this.processes.set(plugin.id, plugin);
      return await plugin.endpoint;
    } catch (thrown) {
      throw new Error(`The provider ${binary.source} ${binary.version} did not start. ${messageOf(thrown)}`);
    }
  }

  async release(id: number): Promise<void> {
    const plugin = this.processes.get(id);
    this.processes.delete(id);
    if (plugin) this.shutdowns.push(plugin.shutDown());
  }

  /** Resolves once the processes that were released have ended. A run does not wait for that, but the daemon does. */
  async released(): Promise<void> {
    await Promise.all(this.shutdowns);
  }

  async explain(id: number): Promise<string | undefined> {
    return this.processes.get(id)?.explain();
  }

  async startCommand(spec: CommandSpec): Promise<number> {
    if (this.closed) throw new Error("Its run has ended.");
    const command = await CommandProcess.start(spec, this.watchdog);
    const id = ++this.lastCommandId;
    this.commands.set(id, command);
    if (this.closed) await command.kill();
    return id;
  }

  async readCommand(id: number): Promise<CommandOutput> {
    const output = await this.commands.get(id)?.read();
    if (!output) throw new Error("The command has ended.");
    if (output.ending) this.commands.delete(id);
    return output;
  }

  async stopCommand(id: number): Promise<void> {
    await this.commands.get(id)?.stop();
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.processes.values(), ...this.commands.values()].map((each) => each.kill(RUN_ENDED)));
    void this.released().then(this.onClosed);
  }
}
