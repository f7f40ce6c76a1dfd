import { randomUUID } from "node:crypto";
import { error } from "../../diagnostics/index.js";
import { removeRange, type Slot, type Store } from "../../store/index.js";
import { StateError, StateLocked } from "../holder.js";
import { type Author, fromJson, jsonSlot, keysOf, type LockHolder } from "./layout.js";

/**
 * A workspace's lock: a record that names a lease, and counts for nothing once that has ended. Every write is on the
 * condition that the record is still there, so whoever has lost the lock can change nothing.
 */
export class WorkspaceLock {
  readonly holder: LockHolder;
  readonly #store: Store;
  readonly #claim: Slot;
  readonly #isLent: boolean;

  /** `along` is written with it. Rejects with `StateLocked` if someone has it. */
  static async take(
    store: Store,
    { id, name }: { readonly id: string; readonly name: string },
    { author, keptLease }: Claimant,
    along: readonly Slot[] = [],
  ): Promise<WorkspaceLock> {
    const key = keysOf(id).lock;
    for (;;) {
      const value = await store.get(key);
      const other = await ifAlive(store, value);
      if (other && other.lease !== keptLease) {
        throw new StateLocked(`The workspace "${name}" is in use by ${describe(other)}.`);
      }
      const { lease, since } = other ?? { lease: await store.beginLease(), since: Date.now() };
      const lock = new WorkspaceLock(store, key, { ...author, lease, since, turn: randomUUID() }, other !== undefined);
      if (await store.write({ conditions: [{ key, value }], changes: [lock.#claim, ...along] })) return lock;
      await lock.release();
    }
  }

  private constructor(store: Store, key: string, holder: LockHolder, isLent: boolean) {
    this.holder = holder;
    this.#store = store;
    this.#claim = jsonSlot(key, holder);
    this.#isLent = isLent;
  }

  /** False if one of the further conditions does not hold. */
  tryWrite(conditions: readonly Slot[], changes: readonly Slot[]): Promise<boolean> {
    return this.#store.write({ conditions: [this.#claim, ...conditions], changes });
  }

  async write(changes: readonly Slot[]): Promise<void> {
    if (!(await this.tryWrite([], changes))) throw lost();
  }

  async removeRange(prefix: string): Promise<void> {
    if (!(await removeRange(this.#store, prefix, [this.#claim]))) throw lost();
  }

  /** It writes nothing, so it works on a full disk too. */
  async release(): Promise<void> {
    if (!this.#isLent) await this.#store.endLease(this.holder.lease);
  }
}

export interface Claimant {
  readonly author: Author;
  /** That of a lock which the caller holds across requests, and lends to this one. */
  readonly keptLease?: string | undefined;
}

export async function lockHolderOf(store: Store, id: string): Promise<LockHolder | undefined> {
  return ifAlive(store, await store.get(keysOf(id).lock));
}

async function ifAlive(store: Store, record: Uint8Array | undefined): Promise<LockHolder | undefined> {
  const holder = record && fromJson<LockHolder>(record);
  return holder && (await store.isLeaseHeld(holder.lease)) ? holder : undefined;
}

function describe({ who, runId, since }: LockHolder): string {
  return `${runId ? `run ${runId} of ${who}` : who}, since ${new Date(since).toISOString()}`;
}

function lost(): StateError {
  const detail = "The workspace was deleted by force, or its lock has passed to someone else.";
  return new StateError([error("The lock is lost", detail)]);
}
