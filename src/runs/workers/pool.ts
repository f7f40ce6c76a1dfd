import type { Calls } from "./protocol.js";
import { type JobRunner, ReservedThread } from "./reserved-thread.js";
import { JobFailure, type JobHost, WorkerThread } from "./thread.js";

export interface PoolOptions {
  /** A module that calls `serveJobs`. */
  readonly script: URL;
  /** The heap of each thread. */
  readonly memoryMb: number;
}

/** How long after the last job the spare threads, and the memory of a large job, are given back. */
const SPARE_MS = 10_000;
/** An idle thread never collects its garbage, so one that holds more is replaced. */
const IDLE_BYTES = 40 << 20;

/** Long-lived worker threads, as many as there are jobs, and one that is kept warm. A job that kills its thread fails alone. */
export class WorkerPool implements JobRunner {
  readonly #options: PoolOptions;
  readonly #threads = new Set<WorkerThread>();
  /** The one that worked last is at the end, and is taken first: its code is the hottest. */
  #idle: WorkerThread[] = [];
  readonly #trimmer = setTimeout(() => this.#trim(), SPARE_MS).unref();
  #closed = false;

  constructor(options: PoolOptions) {
    this.#options = options;
    this.#idle.push(this.#start());
  }

  run<Result, Output, Host extends Calls<Host>>(job: unknown, host: JobHost<Output, Host>): Promise<Result> {
    return this.#withThread((thread) => thread.run<Result, Output, Host>(job, host));
  }

  /** Keeps a thread out of the pool until the work has ended. Rejects with a `JobFailure` if it has died by then. */
  reserve(work: (thread: ReservedThread) => Promise<void>): Promise<void> {
    return this.#withThread(async (thread) => {
      const reserved = new ReservedThread(thread, this);
      await work(reserved);
      await reserved.finish();
    });
  }

  async #withThread<Result>(work: (thread: WorkerThread) => Promise<Result>): Promise<Result> {
    if (this.#closed) throw new JobFailure(new Error("the daemon is stopping"));
    const thread = this.#idle.pop() ?? this.#start();
    try {
      const result = await work(thread);
      this.#give(thread);
      return result;
    } catch (thrown) {
      await thread.end();
      if (!this.#closed && this.#idle.length === 0) this.#give(this.#start());
      throw thrown;
    }
  }

  /** Ends every thread, and with it any job that it is doing. */
  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#trimmer);
    await Promise.all([...this.#threads].map((thread) => thread.end()));
  }

  #give(thread: WorkerThread): void {
    this.#idle.push(thread);
    if (!this.#closed) this.#trimmer.refresh();
  }

  #start(): WorkerThread {
    const thread = new WorkerThread(this.#options.script, this.#options.memoryMb);
    this.#threads.add(thread);
    void thread.ended.then(() => {
      this.#threads.delete(thread);
      this.#idle = this.#idle.filter((other) => other !== thread);
    });
    return thread;
  }

  #trim(): void {
    for (const thread of this.#idle.splice(0, this.#idle.length - 1)) void thread.end();
    const [last] = this.#idle;
    if (!last || last.heldBytes <= IDLE_BYTES) return;
    void last.end();
    this.#idle = [this.#start()];
  }
}
