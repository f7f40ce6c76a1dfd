import type { Calls } from "./protocol.js";
import { JobFailure, type JobHost, type WorkerThread } from "./thread.js";

export interface JobRunner {
  /** Rejects with a `JobFailure` if the thread dies. */
  run<Result, Output, Host extends Calls<Host>>(job: unknown, host: JobHost<Output, Host>): Promise<Result>;
}

/** A thread that is kept for one caller's jobs, so that one of them can leave something in it for the next. */
export class ReservedThread implements JobRunner {
  /** Resolves if the thread dies. From then on, its jobs go to the fallback. */
  readonly lost: Promise<void>;
  readonly #thread: WorkerThread;
  #runner: JobRunner;
  #last: Promise<unknown> = Promise.resolve();

  constructor(thread: WorkerThread, fallback: JobRunner) {
    this.#thread = thread;
    this.#runner = thread;
    this.lost = new Promise((resolve) => {
      thread.onEnd = (): void => {
        this.#runner = fallback;
        resolve();
      };
    });
  }

  /** Jobs take turns. */
  run<Result, Output, Host extends Calls<Host>>(job: unknown, host: JobHost<Output, Host>): Promise<Result> {
    const result = this.#last.then(() => this.#runner.run<Result, Output, Host>(job, host));
    this.#last = result.catch(() => {});
    return result;
  }

  /** Waits for its jobs, and rejects with a `JobFailure` if the thread has died. Give it no more after this. */
  async finish(): Promise<void> {
    if (this.#runner === this.#thread) await Promise.race([this.#last, this.lost]);
    this.#thread.onEnd = undefined;
    if (this.#runner !== this.#thread) throw new JobFailure(undefined);
  }
}
