import { setMaxListeners } from "node:events";
import { getHeapStatistics } from "node:v8";
import { parentPort } from "node:worker_threads";
import type { Calls, FromWorker, ToWorker } from "./protocol.js";

/** A job's line to the main thread. Outputs and calls arrive there in the order that they were made in. */
export interface JobLink<Output, Host extends Calls<Host>> {
  readonly signal: AbortSignal;
  output(output: Output): void;
  call<Name extends keyof Host & string>(name: Name, ...args: Parameters<Host[Name]>): ReturnType<Host[Name]>;
}

interface Waiter {
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: Error) => void;
}

/**
 * The worker's side of a `WorkerPool`. A job that rejects has hit a bug and may have left work running, so nothing
 * catches it: the thread ends, and the pool reports why.
 */
export function serveJobs<Job, Output, Host extends Calls<Host>>(
  perform: (job: Job, link: JobLink<Output, Host>) => Promise<unknown>,
): void {
  const port = parentPort;
  if (!port) throw new Error("This script runs only as a worker of the daemon.");
  const post = (message: FromWorker): void => port.postMessage(message);
  const waiters = new Map<number, Waiter>();
  let lastCall = 0;
  let controller = new AbortController();

  const call = (name: string, args: readonly unknown[]): Promise<unknown> =>
    new Promise((resolve, reject) => {
      waiters.set(++lastCall, { resolve, reject });
      post({ kind: "call", id: lastCall, name, args });
    });

  const start = async (job: Job, cancelled: boolean): Promise<void> => {
    controller = new AbortController();
    setMaxListeners(0, controller.signal);
    if (cancelled) controller.abort();
    const link: JobLink<Output, Host> = {
      signal: controller.signal,
      output: (output) => post({ kind: "output", output }),
      call: (name, ...args) => call(name, args) as ReturnType<Host[typeof name]>,
    };
    const result = await perform(job, link);
    const { total_physical_size: heap, external_memory: buffers } = getHeapStatistics();
    post({ kind: "done", result, heldBytes: heap + buffers });
  };

  port.on("message", (message: ToWorker) => {
    if (message.kind === "job") return void start(message.job as Job, message.cancelled);
    if (message.kind === "cancel") return controller.abort();
    const waiter = waiters.get(message.id);
    waiters.delete(message.id);
    if (message.kind === "return") waiter?.resolve(message.result);
    else waiter?.reject(new Error(message.message));
  });
}
