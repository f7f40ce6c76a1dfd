import { randomUUID } from "node:crypto";
import type { PluginLauncher, PluginSession } from "../providers/index.js";
import { JobFailure, type WorkerPool } from "../runs/index.js";
import type { HostCalls, Job, JobInput, JobKind, JobOutput, JobResult, Setting } from "./jobs.js";
import { type Log, traceOf } from "./log.js";
import { StatusError } from "./rpc/status.js";

export interface Dispatch {
  readonly id?: string | undefined;
  readonly signal: AbortSignal;
  readonly onOutput: (output: JobOutput) => void;
  readonly deliver?: HostCalls["deliver"] | undefined;
}

/** Has jobs done by workers, and owns their provider processes, which so end with the job whatever becomes of it. */
export class Dispatcher {
  readonly #pool: WorkerPool;
  readonly #home: string;
  readonly #log: Log;
  #launcher: Promise<PluginLauncher> | undefined;

  constructor(pool: WorkerPool, home: string, log: Log) {
    this.#pool = pool;
    this.#home = home;
    this.#log = log;
  }

  /** Rejects with a `JobFailure` if the worker dies. */
  async run<Kind extends JobKind>(
    kind: Kind,
    input: JobInput<Kind>,
    setting: Setting,
    { id = randomUUID(), signal, onOutput, deliver }: Dispatch,
  ): Promise<JobResult<Kind>> {
    const job: Job<Kind> = { ...setting, kind, input, id, home: this.#home };
    let session: Promise<PluginSession> | undefined;
    const plugins = (): Promise<PluginSession> => {
      session ??= this.#openSession(setting);
      return session;
    };
    const calls: HostCalls = {
      launch: async (binary) => (await plugins()).launch(binary),
      release: async (plugin) => (await plugins()).release(plugin),
      explain: async (plugin) => (await plugins()).explain(plugin),
      deliver: deliver ?? (async () => false),
    };
    try {
      return await this.#pool.run<JobResult<Kind>, JobOutput, HostCalls>(job, { signal, onOutput, calls });
    } catch (thrown) {
      const cause = thrown instanceof JobFailure ? thrown.cause : thrown;
      this.#log.error({ runId: id, job: kind, error: traceOf(cause) }, "worker died");
      throw thrown;
    } finally {
      await (await session)?.close();
    }
  }

  /** For a job that is no run: it ends with its call, and its worker's death is a status. */
  async stream<Kind extends JobKind>(
    kind: Kind,
    input: JobInput<Kind>,
    setting: Setting,
    signal: AbortSignal,
    send: (response: Uint8Array) => void,
    deliver?: Dispatch["deliver"],
  ): Promise<void> {
    try {
      await this.run(kind, input, setting, { signal, onOutput: ({ bytes }) => send(bytes), deliver });
    } catch (thrown) {
      if (!(thrown instanceof JobFailure)) throw thrown;
      throw new StatusError(thrown.outOfMemory ? "RESOURCE_EXHAUSTED" : "INTERNAL", explainFailure(thrown));
    }
  }

  /** As `stream`, for a unary RPC. Encoded messages merge when they are joined. */
  async ask<Kind extends JobKind>(
    kind: Kind,
    input: JobInput<Kind>,
    setting: Setting,
    signal: AbortSignal,
  ): Promise<Uint8Array> {
    const pieces: Uint8Array[] = [];
    await this.stream(kind, input, setting, signal, (piece) => pieces.push(piece));
    return Buffer.concat(pieces);
  }

  async close(): Promise<void> {
    await this.#pool.close();
    await (await this.#launcher)?.close();
  }

  async #openSession({ site, environment }: Setting): Promise<PluginSession> {
    this.#launcher ??= import("../providers/index.js").then(({ PluginLauncher }) => new PluginLauncher());
    return (await this.#launcher).session({ directory: site?.directory ?? this.#home, environment });
  }
}

export function explainFailure(failure: JobFailure): string {
  return failure.outOfMemory
    ? "The work needed more memory than the daemon allows one run. Look for a very large count, for_each or value."
    : `This is a fault in Furrow: ${failure.message.replace(/\.$/, "")}. The daemon's log says where it happened.`;
}
