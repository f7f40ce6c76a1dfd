import { type LockPurpose, type StateHolder, type StateLock, StateLocked } from "../backends/index.js";
import type { Diagnostics } from "../diagnostics/index.js";
import { diffStates, type Journal, type State, statesEqual } from "../state/index.js";
import { Checkpoints } from "./journal/checkpoints.js";
import { encodeEntry, encodeHeader, type Operation, type StateVersion } from "./journal/format.js";
import { divergenceWarning, type Recovery, recover, recoveryWarnings } from "./journal/recovery.js";
import { JournalWriter } from "./journal/writer.js";
import { retryWhileLocked } from "./lock-wait.js";

/**
 * The state with all that a failed run left in its journal; `warnings` gets what users should know of that. It never
 * waits for an apply, and during one gives the state as it was last stored. It rejects with a `StateError`.
 */
export async function readState(holder: StateHolder, runId: string, warnings: Diagnostics): Promise<State> {
  if (!(await holder.journal.exists())) {
    await holder.releaseAbandonedLock?.(runId);
    return holder.read();
  }
  let edit: StateEdit;
  try {
    edit = await StateEdit.open(holder, runId, "recovery");
  } catch (thrown) {
    if (thrown instanceof StateLocked) return holder.read();
    throw thrown;
  }
  try {
    await edit.settle(warnings);
    return edit.state;
  } finally {
    await edit.close();
  }
}

export interface LockWait {
  readonly runId: string;
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
}

/** Waits for the state's lock, and holds it until the work has ended. */
export async function withStateEdit<T>(
  holder: StateHolder,
  { runId, timeoutMs, signal }: LockWait,
  work: (edit: StateEdit) => Promise<T>,
): Promise<T> {
  const edit = await retryWhileLocked(() => StateEdit.open(holder, runId), timeoutMs, signal);
  try {
    return await work(edit);
  } finally {
    await edit.close();
  }
}

/** One run's exclusive use of a state, from its lock to its new version. Methods reject with a `StateError`. */
export class StateEdit {
  /** As its holder has it. */
  readonly stored: State;
  /** What the run starts from: `stored`, and whatever a failed run left in its journal. */
  readonly state: State;
  readonly #holder: StateHolder;
  readonly #lock: StateLock;
  readonly #runId: string;
  readonly #recovery: Recovery;
  readonly #interrupted: readonly Operation[];
  #next: StateVersion;
  #writer: JournalWriter | undefined;
  #checkpoints: Checkpoints | undefined;
  #hasCheckpoint = false;

  static async open(holder: StateHolder, runId: string, purpose?: LockPurpose): Promise<StateEdit> {
    const lock = await holder.lock(runId, purpose);
    try {
      return new StateEdit(holder, lock, runId, await recover(holder));
    } catch (thrown) {
      await lock.release();
      throw thrown;
    }
  }

  private constructor(holder: StateHolder, lock: StateLock, runId: string, recovery: Recovery) {
    this.stored = recovery.stored;
    this.state = recovery.state;
    this.#next = { lineage: this.state.lineage || holder.freshLineage, serial: this.state.serial + 1 };
    this.#holder = holder;
    this.#lock = lock;
    this.#runId = runId;
    this.#recovery = recovery;
    this.#interrupted = recovery.journal?.interrupted ?? [];
  }

  /** The version that the state has if the run changes it. Each checkpoint uses one up. */
  get next(): StateVersion {
    return this.#next;
  }

  /** How many operations earlier runs began, and never learnt the outcome of. */
  get interruptions(): number {
    return this.#interrupted.length;
  }

  /** Ends an edit that changes nothing itself: what was recovered is stored, where the holder can take it. */
  async settle(warnings: Diagnostics): Promise<void> {
    for (const warning of recoveryWarnings(this.#recovery, this.#holder.journal.location)) warnings.push(warning);
    const isBehind = this.state !== this.stored;
    if (this.#recovery.diverged || (isBehind && this.#holder.followsPatches)) return;
    if (isBehind) await this.#lock.write(this.state);
    await this.#trimJournal(this.state, this.#interrupted);
  }

  /** Stores a state that was made from `state` with no provider's help, and so needs no journal. It has its version. */
  async replace(result: State, warnings: Diagnostics): Promise<void> {
    const { journal, diverged } = this.#recovery;
    const store = this.#holder.journal;
    if (journal && diverged) warnings.push(divergenceWarning(journal, await store.setAside(this.#runId)));
    // What was recovered is stored first, so that the backup has it.
    else await this.settle(warnings);
    await this.#lock.write(result);
    await this.#trimJournal(result, this.#interrupted);
  }

  /** The journal for the run's changes. It takes over all that the one before it still has to say. */
  async begin(warnings: Diagnostics): Promise<Journal> {
    const { journal, diverged } = this.#recovery;
    const store = this.#holder.journal;
    if (journal && diverged) warnings.push(divergenceWarning(journal, await store.setAside(this.#runId)));

    const opening = [
      encodeHeader({ runId: this.#runId, from: this.stored, to: this.next, interrupted: this.#interrupted }),
    ];
    if (this.state !== this.stored) opening.push(encodeEntry({ changes: diffStates(this.stored, this.state) }));
    this.#writer = new JournalWriter(store, opening);
    if (this.#lock.checkpoint)
      this.#checkpoints = new Checkpoints(this.#writer, this.state, (state) => this.#checkpoint(state));
    return this.#writer;
  }

  /** The result of the run, with its lineage and serial. As in Terraform, the serial rises only with the content. */
  versioned(result: State): State {
    this.#checkpoints?.stop();
    const isSame = !this.#hasCheckpoint && this.stored.lineage !== "" && statesEqual(this.stored, result);
    return isSame ? this.stored : { ...result, lineage: this.next.lineage, serial: this.next.serial };
  }

  /** Stores a state from `versioned`. If that fails, the journal stays. A success answers for earlier interruptions. */
  async commit(state: State, outcome: "succeeded" | "failed"): Promise<void> {
    await this.#writer?.settled();
    // A holder that follows patches has had them, even if they came to nothing.
    if (state !== this.stored || this.#holder.followsPatches) await this.#lock.write(state);
    const earlier = outcome === "succeeded" ? [] : this.#interrupted;
    await this.#trimJournal(state, [...earlier, ...(this.#writer?.unfinished ?? [])]);
  }

  async close(): Promise<void> {
    this.#checkpoints?.stop();
    await this.#writer?.settled();
    await this.#lock.release();
  }

  async #checkpoint(state: State): Promise<string> {
    const from = this.#next;
    this.#next = { ...from, serial: from.serial + 1 };
    this.#hasCheckpoint = true;
    await this.#lock.checkpoint?.({ ...state, ...from });
    return encodeHeader({ runId: this.#runId, from, to: this.#next, interrupted: this.#interrupted });
  }

  /** A state file has no place for interrupted operations, so they are all that stays in the journal. */
  #trimJournal(state: State, interrupted: readonly Operation[]): Promise<void> {
    const store = this.#holder.journal;
    if (interrupted.length === 0) return store.remove();
    return store.replace([encodeHeader({ runId: this.#runId, from: state, to: state, interrupted })]);
  }
}
