import { setTimeout as sleep } from "node:timers/promises";
import { error } from "../../diagnostics/index.js";
import { pagesOf, removalsOf, type Slot, type Store } from "../../store/index.js";
import { type LockPurpose, StateError, StateLocked } from "../holder.js";
import { type Author, fromJson, jsonSlot, keysOf, type LockHolder } from "./layout.js";

/** The store, and who is using it. */
export interface StoreUser {
  readonly store: Store;
  readonly author: Author;
  /** That of a lock which the caller holds across requests, and lends to this one. */
  readonly keptLease?: string | undefined;
  /** Where a journal that cannot be used is put, so that people can read it. */
  readonly asideDirectory: string;
}

interface LockRequest {
  readonly key: string;
  /** What a refusal begins with. */
  readonly subject: string;
  readonly purpose?: LockPurpose | undefined;
  /** Written with the lock. */
  readonly along?: readonly Slot[];
}

const RECOVERY_WAIT_MS = 60_000;
const RECOVERY_POLL_MS = 20;
/** An answer of the store's that took longer than this may have lain unread while the daemon was paused. */
const FRESH_MS = 500;
const CONFIRMATIONS = 3;

/**
 * A state's lock: a record that names a lease, and counts for nothing once that has ended. Every write is fenced by
 * the lease and on the condition that the record is still there, so whoever has lost the lock can change nothing.
 */
export class StoreLock {
  readonly holder: LockHolder;
  readonly #store: Store;
  readonly #claim: Slot;

  /** Rejects with `StateLocked` if someone has it. */
  static async take(user: StoreUser, { key, subject, purpose, along = [] }: LockRequest): Promise<StoreLock> {
    const { store, author } = user;
    for (const deadline = performance.now() + RECOVERY_WAIT_MS; ; ) {
      const value = await store.get(key);
      const other = value && fromJson<LockHolder>(value);
      const held = await heldLeases(store, other);
      if (other?.purpose === "recovery" && held.includes(other.lease) && performance.now() < deadline) {
        await sleep(RECOVERY_POLL_MS);
        continue;
      }
      if (other && held.some((lease) => lease !== user.keptLease)) {
        throw new StateLocked(`${subject} is in use by ${describe(other)}.`);
      }
      const [keptLease] = held;
      const since = (keptLease && other?.since) || Date.now();
      const lock = new StoreLock(store, key, { ...author, lease: await store.beginLease(), keptLease, purpose, since });
      const { lease } = lock.holder;
      if (await store.write({ lease, conditions: [{ key, value }], changes: [lock.#claim, ...along] })) return lock;
      await lock.release();
    }
  }

  private constructor(store: Store, key: string, holder: LockHolder) {
    this.holder = holder;
    this.#store = store;
    this.#claim = jsonSlot(key, holder);
  }

  /** False if the lock is lost, or if one of the further conditions does not hold. */
  tryWrite(conditions: readonly Slot[], changes: readonly Slot[]): Promise<boolean> {
    return this.#store.write({ lease: this.holder.lease, conditions: [this.#claim, ...conditions], changes });
  }

  async write(changes: readonly Slot[]): Promise<void> {
    if (!(await this.tryWrite([], changes))) throw lost();
  }

  /** For what lets an operation start: it resolves only if the lock was still held a moment ago. */
  async writeAndConfirm(changes: readonly Slot[]): Promise<void> {
    let asked = performance.now();
    await this.write(changes);
    for (let left = CONFIRMATIONS; left > 0 && performance.now() - asked > FRESH_MS; left--) {
      asked = performance.now();
      await this.confirm();
    }
  }

  async confirm(): Promise<void> {
    if (!(await this.#store.isLeaseHeld(this.holder.lease))) throw lost();
  }

  async removeRange(prefix: string): Promise<void> {
    for await (const page of pagesOf(this.#store, { prefix })) await this.remove(page);
  }

  remove(records: readonly Pick<Slot, "key">[]): Promise<void> {
    return this.write(removalsOf(records));
  }

  /** It writes nothing, so it works on a full disk too. */
  release(): Promise<void> {
    return this.#store.endLease(this.holder.lease);
  }

  /** Whether it was lent, and its lender still has it. */
  async isKept(): Promise<boolean> {
    return this.holder.keptLease !== undefined && this.#store.isLeaseHeld(this.holder.keptLease);
  }

  /** Leaves no record behind, if the store can be written and no lender needs it. */
  async releaseAndRemove(): Promise<void> {
    if (!this.holder.keptLease) await this.remove([this.#claim]).catch(() => {});
    await this.release();
  }
}

export async function lockHolderOf(store: Store, id: string): Promise<LockHolder | undefined> {
  const record = await store.get(keysOf(id).lock);
  const holder = record && fromJson<LockHolder>(record);
  return (await heldLeases(store, holder)).length > 0 ? holder : undefined;
}

async function heldLeases(store: Store, holder: LockHolder | undefined): Promise<string[]> {
  const held: string[] = [];
  for (const lease of [holder?.lease, holder?.keptLease])
    if (lease && (await store.isLeaseHeld(lease))) held.push(lease);
  return held;
}

function describe({ who, runId, since }: LockHolder): string {
  return `${runId ? `run ${runId} of ${who}` : who}, since ${new Date(since).toISOString()}`;
}

function lost(): StateError {
  const detail = "Its daemon was taken for dead, or its workspace was deleted by force.";
  return new StateError([error("The lock is lost", detail)]);
}
