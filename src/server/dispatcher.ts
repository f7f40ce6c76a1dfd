import { randomUUID } from "node:crypto";
import { JobFailure, type ReservedThread, UnfinishedFiles } from "../runs/index.js";
import { LANGUAGE_LIMITS, valuesOf } from "../settings/index.js";
import type { Store } from "../store/index.js";
import type { Foundations } from "./foundations.js";
import { JobStore } from "./job-store.js";
import { type Job, type JobInput, type JobKind, type JobResult, RUN_KINDS, type Setting } from "./jobs.js";
import { StatusError } from "./rpc/status.js";
import { bareSetting } from "./setting.js";
import { Turns } from "./turns.js";
import type { Dispatch, Keeping, Workers } from "./workers.js";

/** Does the jobs of a lock that is held across requests. Their leases last as long as it does. */
export interface Keeper {
  readonly run: Dispatcher["run"];
  /** Resolves if it has a thread of its own, and that dies. */
  readonly lost: Promise<void>;
  /** From now on, it also does the owner's jobs on a backend's state that has this lock handle. */
  serve(handle: string): void;
}

/** How long a call's job goes on after its caller has gone, if it does not end by itself. */
const ABANDONED_MS = 60_000;

/** For a job of the daemon's own, which nobody cancels or listens to. */
export function unheeded(id?: string): Dispatch {
  return { id, signal: new AbortController().signal, onOutput: () => {} };
}

/** Makes jobs of requests, and gives each its turn and its thread. */
export class Dispatcher {
  readonly #workers: Workers;
  readonly #store: Store;
  readonly #common: Pick<Job, "home" | "limits" | "isObserved">;
  /** By owner and handle. */
  readonly #lockThreads = new Map<string, Keeping>();
  /** Runs take turns among themselves, so that they never keep a short call waiting. */
  readonly #jobTurns: Turns;
  readonly #lockTurns: Turns;
  /** Jobs wait for it, or they would find a state locked and behind its journal. */
  readonly #recovered: Promise<void> | undefined;

  constructor(workers: Workers, { store, home, settings, observers }: Foundations) {
    this.#workers = workers;
    this.#store = store;
    this.#common = { home, limits: valuesOf(LANGUAGE_LIMITS, settings), isObserved: observers.length > 0 };
    this.#jobTurns = new Turns(settings["max-jobs"]);
    this.#lockTurns = new Turns(settings["max-runs"]);
    if (!new UnfinishedFiles(home).isEmpty) this.#recovered = this.#recoverFiles();
  }

  /** Rejects with a `JobFailure` if the worker dies. */
  run<Kind extends JobKind>(
    kind: Kind,
    input: JobInput<Kind>,
    setting: Setting,
    dispatch: Dispatch,
  ): Promise<JobResult<Kind>> {
    return this.#inTurn(kind, input, setting, dispatch, this.#lockThreadOf(setting.owner, input));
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
    const forcing = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const abandon = (): void => {
      timer = setTimeout(() => forcing.abort(), ABANDONED_MS).unref();
    };
    signal.addEventListener("abort", abandon);
    try {
      await this.run(kind, input, setting, {
        signal,
        forced: forcing.signal,
        onOutput: ({ bytes }) => send(bytes),
        deliver,
      });
    } catch (thrown) {
      if (!(thrown instanceof JobFailure)) throw thrown;
      throw new StatusError(thrown.outOfMemory ? "RESOURCE_EXHAUSTED" : "INTERNAL", explainFailure(thrown));
    } finally {
      signal.removeEventListener("abort", abandon);
      clearTimeout(timer);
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

  /** A lock that is a file's or a connection's needs a thread to stay in. One that is a lease does not. */
  async withKeeper(
    { owner, signal, needsThread }: { owner: string; signal: AbortSignal; needsThread: boolean },
    work: (keeper: Keeper) => Promise<void>,
  ): Promise<void> {
    const store = new JobStore(this.#store);
    let served = "";
    const keep = (thread?: ReservedThread): Promise<void> =>
      work({
        run: (kind, input, setting, dispatch) => this.#inTurn(kind, input, setting, dispatch, { thread, store }),
        lost: thread?.lost ?? new Promise(() => {}),
        serve: (handle) => {
          served = `${owner} ${handle}`;
          if (thread) this.#lockThreads.set(served, { thread, store });
        },
      }).finally(() => this.#lockThreads.delete(served));
    try {
      await (needsThread ? this.#lockTurns.pass(owner, signal, () => this.#workers.pool.reserve(keep)) : keep());
    } catch (thrown) {
      throw thrown instanceof JobFailure ? new StatusError("ABORTED", "The lock ended with its worker.") : thrown;
    } finally {
      await store.close();
    }
  }

  async #inTurn<Kind extends JobKind>(
    kind: Kind,
    input: JobInput<Kind>,
    setting: Setting,
    dispatch: Dispatch,
    keeping: Keeping | undefined,
  ): Promise<JobResult<Kind>> {
    const job: Job<Kind> = { ...setting, ...this.#common, kind, input, id: dispatch.id ?? randomUUID() };
    const perform = (): Promise<JobResult<Kind>> => this.#workers.perform(job, dispatch, keeping);
    if (this.#recovered) await this.#recovered;
    return RUN_KINDS.has(kind) || keeping?.thread
      ? perform()
      : this.#jobTurns.pass(job.owner, dispatch.signal, perform);
  }

  #lockThreadOf(owner: string, input: JobInput<JobKind>): Keeping | undefined {
    const state = input && "state" in input ? input.state : undefined;
    return state?.kind === "backend" ? this.#lockThreads.get(`${owner} ${state.lockHandle}`) : undefined;
  }

  /** A failure is in the log, and leaves each state to its next use. */
  async #recoverFiles(): Promise<void> {
    await this.run("recoverFiles", undefined, bareSetting(""), unheeded()).catch(() => {});
  }
}

export function explainFailure(failure: JobFailure): string {
  return failure.outOfMemory
    ? "The work needed more memory than the daemon allows one run, by -max-run-memory-mb. Look for a very large count, for_each or value."
    : `This is a fault in Furrow: ${failure.message.replace(/\.$/, "")}. The daemon's log says where it happened.`;
}
