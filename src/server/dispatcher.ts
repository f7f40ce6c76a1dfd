import { randomUUID } from "node:crypto";
import type { PluginLauncher, PluginSession, SpareLimits } from "../providers/index.js";
import { JobFailure, type JobRunner, UnfinishedFiles, type WorkerPool } from "../runs/index.js";
import { LANGUAGE_LIMITS, type LanguageLimitSettings, type Settings, valuesOf } from "../settings/index.js";
import type { Store } from "../store/index.js";
import { JobStore } from "./job-store.js";
import type { HostCalls, Job, JobInput, JobKind, JobOutput, JobResult, Setting } from "./jobs.js";
import { type Log, traceOf } from "./log.js";
import { StatusError } from "./rpc/status.js";
import { bareSetting } from "./setting.js";

export interface Dispatch {
  readonly id?: string | undefined;
  readonly signal: AbortSignal;
  /** Kills the job's processes, and then its worker if that does not end the job. */
  readonly forced?: AbortSignal | undefined;
  readonly onOutput: (output: JobOutput) => void;
  readonly deliver?: HostCalls["deliver"] | undefined;
  readonly logLineage?: HostCalls["logLineage"] | undefined;
}

/** Its jobs share their leases, which last as long as it does. */
interface LockThread {
  readonly thread: JobRunner;
  readonly store: JobStore;
}

/** Has jobs done by workers, and owns their provider processes, which so end with the job whatever becomes of it. */
export class Dispatcher {
  readonly #pool: WorkerPool;
  readonly #store: Store;
  readonly #home: string;
  readonly #log: Log;
  readonly #spares: SpareLimits;
  readonly #limits: LanguageLimitSettings;
  /** By owner and handle. */
  readonly #lockThreads = new Map<string, LockThread>();
  /** Jobs wait for it, or they would find a state locked and behind its journal. */
  readonly #recovered: Promise<void> | undefined;
  #launcher: Promise<PluginLauncher> | undefined;

  constructor(pool: WorkerPool, store: Store, home: string, log: Log, settings: Settings) {
    this.#pool = pool;
    this.#store = store;
    this.#home = home;
    this.#log = log;
    this.#spares = { spares: settings["spare-providers"], spareIdleMs: settings["spare-providers-for"] };
    this.#limits = valuesOf(LANGUAGE_LIMITS, settings);
    if (!new UnfinishedFiles(home).isEmpty) this.#recovered = this.#recoverFiles();
  }

  /** Rejects with a `JobFailure` if the worker dies. */
  async run<Kind extends JobKind>(
    kind: Kind,
    input: JobInput<Kind>,
    setting: Setting,
    { id = randomUUID(), signal, forced, onOutput, deliver, logLineage }: Dispatch,
  ): Promise<JobResult<Kind>> {
    const job: Job<Kind> = { ...setting, kind, input, id, home: this.#home, limits: this.#limits };
    let session: Promise<PluginSession> | undefined;
    const plugins = (): Promise<PluginSession> => {
      session ??= this.#openSession(setting);
      return session;
    };
    const ownStore = new JobStore(this.#store);
    const locking = this.#lockThreadOf(job);
    const calls: HostCalls = {
      ...(locking?.store ?? ownStore).calls,
      launch: async (binary, needsSchemaCall) => (await plugins()).launch(binary, needsSchemaCall),
      release: async (plugin) => (await plugins()).release(plugin),
      explain: async (plugin) => (await plugins()).explain(plugin),
      startCommand: async (spec) => (await plugins()).startCommand(spec),
      readCommand: async (command) => (await plugins()).readCommand(command),
      stopCommand: async (command) => (await plugins()).stopCommand(command),
      deliver: deliver ?? (async () => false),
      logLineage: logLineage ?? (async () => {}),
    };
    const kill = (): void => void plugins().then((opened) => opened.close());
    forced?.addEventListener("abort", kill);
    try {
      if (this.#recovered) await this.#recovered;
      return await (locking?.thread ?? this.#pool).run<JobResult<Kind>, JobOutput, HostCalls>(job, {
        signal,
        forced,
        onOutput,
        calls,
      });
    } catch (thrown) {
      const cause = thrown instanceof JobFailure ? thrown.cause : thrown;
      if (!forced?.aborted) this.#log.error({ runId: id, job: kind, error: traceOf(cause) }, "worker died");
      throw thrown;
    } finally {
      await ownStore.close();
      forced?.removeEventListener("abort", kill);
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

  /** Until the work ends, the owner's jobs whose state has this lock handle are all done by one thread. */
  async withLockThread(owner: string, work: (handle: string, lost: Promise<void>) => Promise<void>): Promise<void> {
    const handle = `lock-${randomUUID()}`;
    const store = new JobStore(this.#store);
    await this.#recovered;
    try {
      await this.#pool.reserve(async (thread) => {
        this.#lockThreads.set(`${owner} ${handle}`, { thread, store });
        await work(handle, thread.lost).finally(() => this.#lockThreads.delete(`${owner} ${handle}`));
      });
    } catch (thrown) {
      throw thrown instanceof JobFailure ? new StatusError("ABORTED", "The lock ended with its worker.") : thrown;
    } finally {
      await store.close();
    }
  }

  async close(): Promise<void> {
    await this.#pool.close();
    await (await this.#launcher)?.close();
  }

  #lockThreadOf({ owner, input }: Job): LockThread | undefined {
    const state = input && "state" in input ? input.state : undefined;
    return state && state.kind !== "client" ? this.#lockThreads.get(`${owner} ${state.lockHandle}`) : undefined;
  }

  /** A failure is in the log, and leaves each state to its next use. */
  async #recoverFiles(): Promise<void> {
    await this.ask("recoverFiles", undefined, bareSetting(""), new AbortController().signal).catch(() => {});
  }

  async #openSession({ site, environment }: Setting): Promise<PluginSession> {
    this.#launcher ??= import("../providers/index.js").then(
      ({ PluginLauncher }) => new PluginLauncher({}, this.#spares),
    );
    return (await this.#launcher).session({ directory: site?.directory ?? this.#home, environment });
  }
}

export function explainFailure(failure: JobFailure): string {
  return failure.outOfMemory
    ? "The work needed more memory than the daemon allows one run. Look for a very large count, for_each or value."
    : `This is a fault in Furrow: ${failure.message.replace(/\.$/, "")}. The daemon's log says where it happened.`;
}
