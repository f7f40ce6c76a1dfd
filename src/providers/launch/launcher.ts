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
import { wantsLogs } from "./environment.js";
import { type LaunchLimits, PluginProcess } from "./plugin-process.js";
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

/** Owns every plugin process and provisioner command of a daemon. There is one, on the main thread. */
export class PluginLauncher {
  private readonly limits: LaunchLimits;
  private readonly watchdog = new Watchdog();
  private readonly sessions = new Set<Session>();
  private identity: Promise<ClientIdentity> | undefined;
  private lastId = 0;
  private closed = false;

  constructor(limits: Partial<LaunchLimits> = {}) {
    this.limits = { ...DEFAULT_LIMITS, ...limits };
  }

  session(options: SessionOptions): PluginSession {
    const session: Session = new Session(
      (binary) => this.acquire(binary, options),
      this.watchdog,
      () => this.sessions.delete(session),
    );
    this.sessions.add(session);
    return session;
  }

  /** Kills every process. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.sessions].map((session) => session.close()));
    await this.watchdog.close();
  }

  /**
   * The one source of a session's processes. Until a run calls it, a process depends only on the binary, directory and
   * environment, so a spare with the same three would do as well. None ever comes back: a run may have configured it.
   */
  private async acquire(binary: ProviderBinary, options: SessionOptions): Promise<PluginProcess> {
    const { directory, environment, onLog } = options;
    this.identity ??= createClientIdentity();
    const identity = await this.identity;
    if (this.closed) throw new Error("The daemon is stopping.");
    return new PluginProcess({
      id: ++this.lastId,
      binary,
      directory,
      environment,
      identity,
      limits: this.limits,
      watchdog: this.watchdog,
      onLog: onLog && wantsLogs(environment) ? (line: string): void => onLog(binary.source, line) : undefined,
    });
  }
}

const RUN_ENDED = "its run had ended";

class Session implements PluginSession {
  private readonly processes = new Map<number, PluginProcess>();
  private readonly commands = new Map<number, CommandProcess>();
  private lastCommandId = 0;
  private closed = false;

  constructor(
    private readonly acquire: (binary: ProviderBinary) => Promise<PluginProcess>,
    private readonly watchdog: Watchdog,
    private readonly onClosed: () => void,
  ) {}

  async launch(binary: ProviderBinary): Promise<PluginEndpoint> {
    try {
      if (this.closed) throw new Error("Its run has ended.");
      const plugin = await this.acquire(binary);
      this.processes.set(plugin.id, plugin);
      if (this.closed) await plugin.kill(RUN_ENDED);
      return await plugin.endpoint;
    } catch (thrown) {
      throw new Error(`The provider ${binary.source} ${binary.version} did not start. ${messageOf(thrown)}`);
    }
  }

  async release(id: number): Promise<void> {
    await this.processes.get(id)?.shutDown();
    this.processes.delete(id);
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
    this.onClosed();
  }
}
