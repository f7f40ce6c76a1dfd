import type { PluginLauncher, PluginSession } from "../providers/index.js";
import { JobFailure, type JobRunner, type WorkerPool } from "../runs/index.js";
import type { Foundations } from "./foundations.js";
import { JobStore } from "./job-store.js";
import type { HostCalls, Job, JobKind, JobOutput, JobResult } from "./jobs.js";
import { traceOf } from "./log.js";

export interface Dispatch {
  readonly id?: string | undefined;
  /** That of its run. Once it has ended, the job can take no lock. */
  readonly lease?: string | undefined;
  readonly signal: AbortSignal;
  /** Kills the job's processes, and then its worker if that does not end the job. */
  readonly forced?: AbortSignal | undefined;
  readonly onOutput: (output: JobOutput) => void;
  readonly deliver?: HostCalls["deliver"] | undefined;
  readonly logLineage?: HostCalls["logLineage"] | undefined;
}

/** Where the jobs of a lock that is held across requests are done, and what has their leases. */
export interface Keeping {
  readonly thread: JobRunner | undefined;
  readonly store: JobStore;
}

/** Has jobs done by workers, and owns their provider processes, which so end with the job whatever becomes of it. */
export class Workers {
  readonly pool: WorkerPool;
  readonly #foundations: Foundations;
  #launcher: Promise<PluginLauncher> | undefined;

  constructor(pool: WorkerPool, foundations: Foundations) {
    this.pool = pool;
    this.#foundations = foundations;
  }

  /** Rejects with a `JobFailure` if the worker dies. */
  async perform<Kind extends JobKind>(
    job: Job<Kind>,
    { lease, signal, forced, onOutput, deliver, logLineage }: Dispatch,
    keeping: Keeping | undefined,
  ): Promise<JobResult<Kind>> {
    const { store, log, observers } = this.#foundations;
    let session: Promise<PluginSession> | undefined;
    const plugins = (): Promise<PluginSession> => {
      session ??= this.#openSession(job);
      return session;
    };
    const ownStore = new JobStore(store, lease);
    const calls: HostCalls = {
      ...(keeping?.store ?? ownStore).calls,
      launch: async (binary, needsSchemaCall) => (await plugins()).launch(binary, needsSchemaCall),
      release: async (plugin) => (await plugins()).release(plugin),
      explain: async (plugin) => (await plugins()).explain(plugin),
      startCommand: async (spec) => (await plugins()).startCommand(spec),
      readCommand: async (command) => (await plugins()).readCommand(command),
      stopCommand: async (command) => (await plugins()).stopCommand(command),
      reportProviderCalls: async (made) => {
        for (const observer of observers) observer.providersCalled?.(job.id, made);
      },
      deliver: deliver ?? (async () => false),
      logLineage: logLineage ?? (async () => {}),
    };
    const kill = (): void => void plugins().then((opened) => opened.close());
    forced?.addEventListener("abort", kill);
    try {
      return await (keeping?.thread ?? this.pool).run<JobResult<Kind>, JobOutput, HostCalls>(job, {
        signal,
        forced,
        onOutput,
        calls,
      });
    } catch (thrown) {
      const cause = thrown instanceof JobFailure ? thrown.cause : thrown;
      if (!forced?.aborted) log.error({ runId: job.id, job: job.kind, error: traceOf(cause) }, "worker died");
      throw thrown;
    } finally {
      await ownStore.close();
      forced?.removeEventListener("abort", kill);
      await (await session)?.close();
    }
  }

  async close(): Promise<void> {
    await this.pool.close();
    await (await this.#launcher)?.close();
  }

  async #openSession({ site, home, environment }: Job): Promise<PluginSession> {
    const { "spare-providers": spares, "spare-providers-for": spareIdleMs } = this.#foundations.settings;
    this.#launcher ??= import("../providers/index.js").then(
      ({ PluginLauncher }) => new PluginLauncher({}, { spares, spareIdleMs }),
    );
    return (await this.#launcher).session({ directory: site?.directory ?? home, environment });
  }
}
