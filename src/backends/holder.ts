import { type Diagnostic, error, messageOf } from "../diagnostics/index.js";
import type { State } from "../state/index.js";
import type { SharedFile } from "./shared-file.js";

/** Whoever keeps one state between runs. Its methods, and those of its parts, reject with a `StateError`. */
export interface StateHolder {
  /** Names the state to users and in saved plans. It stays the same when the root module's directory moves. */
  readonly location: string;
  /** The lineage that the state gets if it has none yet. */
  readonly freshLineage: string;
  /**
   * It learns of changes one by one, and only from an apply. So after a failure it may have any number of them, and it
   * cannot be brought up to date until the next apply.
   */
  readonly followsPatches: boolean;
  readonly journal: JournalStore;
  /** Set if the state is a file, which other programs read without its journal. */
  readonly file?: SharedFile | undefined;
  read(): Promise<State>;
  /** Rejects with `StateLocked` if someone else has the lock. One whose thread has ended is no obstacle. */
  lock(runId: string, purpose?: LockPurpose): Promise<StateLock>;
  /** Set if such a lock still keeps other programs out. It does what it can, and never rejects with a `StateError`. */
  readonly releaseAbandonedLock?: (runId: string) => Promise<void>;
}

/** A recovery is soon over, and the state is behind until then. So where the holder can tell, others wait for one. */
export type LockPurpose = "recovery";

export interface StateLock {
  /**
   * Set if it can outlast this thread. It then lasts as long as the lease that this gives, and whoever has that as a
   * `keptLease`, in any daemon, can borrow it. Nothing more is done with this object.
   */
  lend?(): Promise<string>;
  /** Resolves once the holder has the state for good. */
  write(state: State): Promise<void>;
  /** As `write`, in the middle of an apply. Only a holder whose state others read without its journal needs one. */
  checkpoint?(state: State): Promise<void>;
  /** Names another run as the lock's holder. */
  handOver?(runId: string): Promise<void>;
  release(): Promise<void>;
}

/** A list of one-line entries. Only the lock's owner changes it, and a change is durable once it resolves. */
export interface JournalStore {
  /** For messages. */
  readonly location: string;
  exists(): Promise<boolean>;
  /** Empty if there is no journal. An entry that a crash cut short is left out. */
  read(): Promise<readonly string[]>;
  /** Takes effect whole or not at all. */
  replace(entries: readonly string[]): Promise<void>;
  append(entries: readonly string[]): Promise<void>;
  remove(): Promise<void>;
  /** Keeps the entries where no run will look for them, and says where that is. */
  setAside(label: string): Promise<string>;
}

/** A state cannot be found, read or written. */
export class StateError extends Error {
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    super(diagnostics[0]?.detail);
    this.diagnostics = diagnostics;
  }
}

export class StateLocked extends StateError {
  /** How long to rest before asking again. */
  readonly retryMs: number;

  constructor(detail: string, { advice, retryMs = 100 }: { advice?: string | undefined; retryMs?: number } = {}) {
    const next = advice ?? "Try again when it has ended: a lock goes with its holder.";
    super([error("The state is locked", `${detail} ${next}`)]);
    this.retryMs = retryMs;
  }
}

/** Turns a failure of the file system into a `StateError` with that summary. */
export async function attempt<T>(summary: string, action: () => T | Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (thrown) {
    if (!(thrown instanceof Error && "code" in thrown)) throw thrown;
    throw new StateError([error(summary, `${messageOf(thrown)}.`)]);
  }
}
