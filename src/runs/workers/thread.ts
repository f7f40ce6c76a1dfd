import { Worker } from "node:worker_threads";
import { messageOf } from "../../diagnostics/index.js";
import type { Calls, FromWorker, ToWorker } from "./protocol.js";

/** The main thread's side of one job. */
export interface JobHost<Output, Host extends Calls<Host>> {
  readonly signal: AbortSignal;
  /** Once this aborts, the job has a moment to end before its thread is ended under it. */
  readonly forced?: AbortSignal | undefined;
  readonly onOutput: (output: Output) => void;
  readonly calls: Host;
}

/** A job's thread died under it. The cause is what the thread threw. */
export class JobFailure extends Error {
  readonly outOfMemory: boolean;

  constructor(cause: unknown) {
    super(cause === undefined ? "its thread ended" : messageOf(cause), { cause });
    this.outOfMemory = cause instanceof Error && "code" in cause && cause.code === "ERR_WORKER_OUT_OF_MEMORY";
  }
}

const FORCE_GRACE_MS = 2000;
/** Four times the default: most of what a walk makes is then dead by the next collection, and is never copied. */
const YOUNG_MB = 192;

type AnyCalls = Readonly<Record<string, (...args: readonly unknown[]) => Promise<unknown>>>;

interface CurrentJob {
  readonly host: JobHost<unknown, AnyCalls>;
  readonly resolve: (result: unknown) => void;
  readonly reject: (failure: JobFailure) => void;
}

/** One worker thread, which does one job at a time. */
export class WorkerThread {
  /** Resolves once the thread has ended, and its descriptors and locks with it. */
  readonly ended: Promise<void>;
  /** Called at that moment, before its job hears of it. */
  onEnd: (() => void) | undefined;
  /** The memory that it had when its last job ended. */
  heldBytes = 0;
  readonly #worker: Worker;
  #job: CurrentJob | undefined;
  #isEnding = false;

  constructor(script: URL, memoryMb: number) {
    const resourceLimits = {
      maxOldGenerationSizeMb: memoryMb,
      maxYoungGenerationSizeMb: Math.min(YOUNG_MB, Math.ceil(memoryMb / 4)),
    };
    // Flags of the host process, such as a smaller heap or another way to treat rejections, must not reach a run.
    this.#worker = new Worker(script, { execArgv: [], resourceLimits });
    let cause: unknown;
    this.#worker.on("message", (message: FromWorker) => this.#receive(message));
    this.#worker.on("error", (thrown) => {
      cause = thrown;
    });
    this.ended = new Promise((resolve) => {
      this.#worker.once("exit", () => {
        resolve();
        this.onEnd?.();
        this.#job?.reject(new JobFailure(cause));
      });
    });
  }

  async run<Result, Output, Host extends Calls<Host>>(job: unknown, host: JobHost<Output, Host>): Promise<Result> {
    const cancel = (): void => this.#post({ kind: "cancel" });
    let timer: NodeJS.Timeout | undefined;
    const force = (): void => {
      timer = setTimeout(() => void this.end(), FORCE_GRACE_MS);
    };
    host.signal.addEventListener("abort", cancel);
    host.forced?.addEventListener("abort", force);
    if (host.forced?.aborted) force();
    try {
      return (await new Promise<unknown>((resolve, reject) => {
        this.#job = { host: host as unknown as CurrentJob["host"], resolve, reject };
        this.#post({ kind: "job", job, cancelled: host.signal.aborted });
      })) as Result;
    } finally {
      this.#job = undefined;
      host.signal.removeEventListener("abort", cancel);
      host.forced?.removeEventListener("abort", force);
      clearTimeout(timer);
    }
  }

  end(): Promise<void> {
    // A job that ends at this very moment must not pass its thread on as a good one.
    this.#isEnding = true;
    void this.#worker.terminate();
    return this.ended;
  }

  #receive(message: FromWorker): void {
    if (message.kind === "output") this.#job?.host.onOutput(message.output);
    else if (message.kind === "call") void this.#answer(message.id, message.name, message.args);
    else if (!this.#isEnding) {
      this.heldBytes = message.heldBytes;
      this.#job?.resolve(message.result);
    }
  }

  async #answer(id: number, name: string, args: readonly unknown[]): Promise<void> {
    try {
      const method = this.#job?.host.calls[name];
      if (!method) throw new Error("The run has ended.");
      this.#post({ kind: "return", id, result: await method(...args) });
    } catch (thrown) {
      this.#post({ kind: "throw", id, message: messageOf(thrown) });
    }
  }

  #post(message: ToWorker): void {
    this.#worker.postMessage(message);
  }
}
