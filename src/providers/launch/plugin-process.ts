import { type ChildProcess, spawn } from "node:child_process";
import { rmSync } from "node:fs";
import { dirname } from "node:path";
import { messageOf } from "../../diagnostics/index.js";
import type { Environment, PluginEndpoint, ProviderBinary } from "../processes.js";
import type { ClientIdentity } from "./client-identity.js";
import { Control } from "./control.js";
import { pluginEnvironment } from "./environment.js";
import { parseHandshake } from "./handshake.js";
import { lineSplitter, RecentOutput, readLines } from "./output.js";
import { signalGroup, within } from "./process-group.js";
import type { Watchdog } from "./watchdog.js";

export interface LaunchLimits {
  /** From the start of a process to its handshake. */
  readonly handshakeMs: number;
  /** How long a process may answer nothing at all. A call itself has no limit: creating a database takes hours. */
  readonly unresponsiveMs: number;
  /** From asking a process to end to killing it. */
  readonly shutdownMs: number;
}

export interface ProcessOptions {
  readonly id: number;
  readonly binary: ProviderBinary;
  readonly directory: string;
  readonly environment: Environment;
  readonly identity: ClientIdentity;
  /** Whether its start includes the schema call. */
  readonly askForSchema: boolean;
  readonly limits: LaunchLimits;
  readonly watchdog: Watchdog;
  readonly onLog: ((line: string) => void) | undefined;
}

/** How long to wait for the exit that goes with a lost connection. */
const EXIT_GRACE_MS = 1_000;
/** How long to wait for the end of an exited process's output. Its children may hold the pipes open for ever. */
const OUTPUT_GRACE_MS = 200;

/** One plugin process, from its start to its end. */
export class PluginProcess {
  readonly id: number;
  /** Rejects, once the process is gone, unless it gives a handshake that we can use. */
  readonly endpoint: Promise<PluginEndpoint>;

  private readonly child: ChildProcess;
  private readonly output = new RecentOutput();
  private readonly ended: Promise<void>;
  private control: Control | undefined;
  private socket: string | undefined;
  /** A sentence on how the process ended, from the moment that it is bound to. */
  private fate: string | undefined;
  private askedToEnd = false;

  constructor(private readonly options: ProcessOptions) {
    this.id = options.id;
    this.child = spawnPlugin(options);
    this.ended = this.awaitEnd();
    readLines(this.child.stderr, this.lineSink());
    this.endpoint = this.connect();
    // Whoever kills a process while it starts has no use for its endpoint.
    this.endpoint.catch(() => {});
  }

  get isAlive(): boolean {
    return this.fate === undefined;
  }

  async shutDown(): Promise<void> {
    this.askedToEnd = true;
    this.control?.requestShutdown();
    await this.endWithin(this.options.limits.shutdownMs);
    await this.kill("it did not end when asked to");
  }

  /** Kills the process and its children. `reason` ends the sentence "It was killed because". */
  kill(reason: string): Promise<void> {
    if (this.fate === undefined) {
      this.fate = `It was killed because ${reason}.`;
      signalGroup(this.child, "SIGKILL");
    }
    return this.ended;
  }

  async explain(): Promise<string | undefined> {
    await this.endWithin(EXIT_GRACE_MS);
    const output = this.output.text();
    return [this.fate, output && `Its last output was:\n\n${output}`].filter(Boolean).join(" ") || undefined;
  }

  private async connect(): Promise<PluginEndpoint> {
    const { identity, limits } = this.options;
    const line = await this.firstLine();
    if (line !== undefined) {
      try {
        const { socket, ...handshake } = parseHandshake(line);
        this.socket = socket;
        const endpoint = {
          id: this.id,
          ...handshake,
          clientCertificate: identity.certificate,
          clientKey: identity.key,
        };
        this.control = new Control(endpoint);
        this.control.drainOutput(() => lineSplitter(this.lineSink()));
        this.control.watchHealth(limits.unresponsiveMs, () => {
          void this.kill(`it answered nothing for ${seconds(limits.unresponsiveMs)}`);
        });
        const gaveSchema = this.options.askForSchema && (await this.control.askForSchema(limits.handshakeMs));
        if (this.fate === undefined) return { ...endpoint, gaveSchema };
      } catch (thrown) {
        if (!line.includes("|")) this.lineSink()(line);
        // A program that is on its way out has more to say than its first line.
        await this.endWithin(OUTPUT_GRACE_MS);
        await this.kill(messageOf(thrown));
      }
    }
    this.control?.close();
    throw new Error(await this.explain());
  }

  /** Undefined if the process ends, or is killed for its silence, before it prints one. */
  private async firstLine(): Promise<string | undefined> {
    const { handshakeMs } = this.options.limits;
    const timer = setTimeout(() => this.kill(`it gave no handshake within ${seconds(handshakeMs)}`), handshakeMs);
    const line = new Promise<string>((resolve) => {
      let sink = (first: string): void => {
        sink = this.lineSink();
        resolve(first);
      };
      readLines(this.child.stdout, (text) => sink(text));
    });
    return Promise.race([line, this.ended.then(() => undefined)]).finally(() => clearTimeout(timer));
  }

  private lineSink(): (line: string) => void {
    const remember = this.output.stream();
    return (line: string): void => {
      remember(line);
      this.options.onLog?.(line);
    };
  }

  private async awaitEnd(): Promise<void> {
    const { child, options } = this;
    const drained = new Promise<void>((resolve) => child.once("close", () => resolve()));
    const fate = await new Promise<string>((resolve) => {
      child.on("error", (failure) => resolve(cannotRun(options, failure)));
      child.once("exit", (code, signal) => resolve(signal ? `It died of ${signal}.` : `It exited with code ${code}.`));
    });
    this.fate ??= fate;
    // It may have been only a wrapper. After an orderly end, whatever it left running is meant to.
    if (!this.askedToEnd) signalGroup(this.child, "SIGKILL");
    if (child.pid !== undefined) options.watchdog.forget(child.pid);
    await within(OUTPUT_GRACE_MS, drained);
    child.stdout?.destroy();
    child.stderr?.destroy();
    this.control?.close();
    if (this.socket && dirname(this.socket) === options.watchdog.directory) rmSync(this.socket, { force: true });
  }

  private endWithin(timeoutMs: number): Promise<void> {
    return within(timeoutMs, this.ended);
  }
}

function spawnPlugin(options: ProcessOptions): ChildProcess {
  const { binary, directory, environment, identity, watchdog } = options;
  const env = pluginEnvironment(binary.source, environment, identity.certificate, watchdog.start());
  try {
    // A process group of its own lets us kill it together with its children, such as the program behind a wrapper.
    const child = spawn(binary.executable, [], {
      cwd: directory,
      env,
      stdio: ["ignore", "pipe", "pipe"],
      detached: true,
    });
    if (child.pid !== undefined) watchdog.watch(child.pid);
    return child;
  } catch (thrown) {
    throw new Error(cannotRun(options, thrown));
  }
}

/** Gives only the error's code, since its message can quote the environment. */
function cannotRun({ binary, directory }: ProcessOptions, thrown: unknown): string {
  const code = thrown instanceof Error && "code" in thrown ? String(thrown.code) : "unknown error";
  return `${binary.executable} could not be run in ${directory} (${code}).`;
}

function seconds(milliseconds: number): string {
  return `${milliseconds / 1000} s`;
}
