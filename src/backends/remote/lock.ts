import { randomUUID } from "node:crypto";
import { error } from "../../diagnostics/index.js";
import { type Slot, type Store, StoreError, storeKey } from "../../store/index.js";
import { type LockPurpose, StateError, StateLocked } from "../holder.js";
import { describeHolder, type LockInfo, lockInfo } from "../lock-info.js";
import type { Guard } from "../stored/guard.js";
import { fromJson, inStore, jsonSlot } from "../stored/layout.js";
import type { Refused, RemoteLock, RemoteState } from "./service.js";

// A lock in S3, in DynamoDB or on an HTTP server outlasts its holder. So a run first takes a lock in the daemon's store,
// which does end with it, and notes there the ID that it is about to use. Whoever takes that lock next knows that the
// noted IDs are those of dead runs. No other lock is ever broken unasked.

const RETRY_MS = 1000;

/** The IDs of the locks that runs have, or may have died with. */
export class LockNotes {
  readonly guard: Guard;
  readonly #store: Store;
  readonly #key: string;

  constructor(store: Store, guard: Guard) {
    this.guard = guard;
    this.#store = store;
    this.#key = guard.keys.all + storeKey("lock-ids");
  }

  async read(): Promise<string[]> {
    const record = await inStore("Cannot lock the state", () => this.#store.get(this.#key));
    return record ? fromJson(record) : [];
  }

  slotOf(ids: readonly string[]): Slot {
    return jsonSlot(this.#key, ids.length > 0 ? ids : undefined);
  }
}

/** Rejects with `StateLocked` if someone has it. */
export async function takeLock(
  remote: RemoteState,
  notes: LockNotes,
  runId: string,
  purpose: LockPurpose | undefined,
): Promise<RemoteLock & { readonly lease: string; lend(): Promise<void> }> {
  const own = await notes.guard.lock(purpose);
  try {
    const earlier = await notes.read();
    const info = { ...lockInfo(randomUUID(), remote.location), Info: `Furrow run ${runId}` };
    await own.writeAndConfirm([notes.slotOf([...earlier, info.ID])]);

    const lock = await lockPast(new Set([...earlier, info.ID]), remote, info);
    if ("holder" in lock) {
      await own.write([notes.slotOf(earlier)]);
      throw refusal(remote, lock.holder);
    }
    const write = async (bytes: Buffer): Promise<void> => {
      // A store that is away must not keep a state from its backend, which checks its own lock.
      await own.confirm().catch(ignoreStoreError);
      await lock.write(bytes);
    };
    const unlock = async (): Promise<void> => {
      await lock.release();
      await own.tryWrite([], [notes.slotOf([])]).catch(ignoreStoreError);
    };
    // One that outlasts its holder stays, and keeps other programs out until a borrower replaces it.
    const lend = async (): Promise<void> => (remote.unlock ? undefined : unlock());
    const release = async (): Promise<void> => {
      try {
        await ((await own.isKept().catch(ignoreStoreError)) ? lend() : unlock());
      } finally {
        await own.releaseAndRemove().catch(ignoreStoreError);
      }
    };
    return { lease: own.holder.lease, write, lend, release };
  } catch (thrown) {
    await own.releaseAndRemove().catch(ignoreStoreError);
    throw thrown;
  }
}

export async function forceUnlock(remote: RemoteState, id: string): Promise<void> {
  const refuse = (detail: string): StateError =>
    new StateError([error("Cannot unlock the state", `${remote.location} ${detail}`)]);
  if (!remote.unlock) throw refuse("has no lock that outlasts its holder. End the process that has it, if one does.");
  // An HTTP server tells who has the lock only by refusing it, and need not check the ID that unlocks it.
  const probe = await remote.lock(lockInfo(randomUUID(), remote.location));
  if (!("holder" in probe)) {
    await probe.release();
    throw refuse("is not locked.");
  }
  const { holder } = probe;
  if ((holder.ID ?? id) === id && (await remote.unlock({ ...holder, ID: id }))) return;
  throw refuse(`is in use by ${describeHolder(holder)}, and its lock has another ID.`);
}

/** Our own ID counts as dead too: a request that was repeated may have succeeded the first time. */
async function lockPast(dead: Set<unknown>, remote: RemoteState, info: LockInfo): Promise<RemoteLock | Refused> {
  for (;;) {
    const lock = await remote.lock(info);
    if (!("holder" in lock && lock.holder.ID && dead.delete(lock.holder.ID))) return lock;
    await remote.unlock?.(lock.holder);
  }
}

function refusal({ location, unlock }: RemoteState, holder: Partial<LockInfo>): StateLocked {
  const detail = `${location} is in use by ${describeHolder(holder)}.`;
  const advice = `Try again when it has ended. If it has died, run "furrow force-unlock ${holder.ID ?? "ID"}".`;
  return new StateLocked(detail, { advice: unlock && advice, retryMs: RETRY_MS });
}

function ignoreStoreError(thrown: unknown): undefined {
  if (!(thrown instanceof StoreError)) throw thrown;
}
