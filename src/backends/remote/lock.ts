import { randomUUID } from "node:crypto";
import { fdatasyncSync, ftruncateSync, readFileSync, statSync, writeSync } from "node:fs";
import { error } from "../../diagnostics/index.js";
import { readIfPresent } from "../files/durable.js";
import { lockFile } from "../files/lock.js";
import { StateError, StateLocked } from "../holder.js";
import { describeHolder, type LockInfo, lockInfo, parseLockInfo } from "../lock-info.js";
import type { Refused, RemoteLock, RemoteState } from "./service.js";

// A lock in S3, in DynamoDB or on an HTTP server outlasts its holder. So a run first locks a note on the daemon's disk,
// a lock that does end with it, and writes there the ID that it is about to use. Whoever locks the note next knows that
// the IDs in it are those of dead runs. No other lock is ever broken unasked.

const RETRY_MS = 1000;

/** Rejects with `StateLocked` if someone has it. */
export async function takeLock(remote: RemoteState, notePath: string, runId: string): Promise<RemoteLock> {
  const note = lockFile(notePath);
  if (!note) throw heldHere(remote, notePath);
  const { descriptor } = note;
  try {
    const earlier = readFileSync(descriptor);
    const info = { ...lockInfo(randomUUID(), remote.location), Info: `Furrow run ${runId}` };
    const ours = new Set([...notedIn(earlier).map(({ ID }) => ID), info.ID]);
    writeSync(descriptor, `\n${JSON.stringify(info)}`, earlier.length);
    fdatasyncSync(descriptor);

    const lock = await lockPast(ours, remote, info);
    if ("holder" in lock) {
      ftruncateSync(descriptor, earlier.length);
      throw refusal(remote, lock.holder);
    }
    const release = async (): Promise<void> => {
      try {
        await lock.release();
        ftruncateSync(descriptor, 0);
      } finally {
        note.release();
      }
    };
    return { write: lock.write, release };
  } catch (thrown) {
    note.release();
    throw thrown;
  }
}

/** Whether a run of this home has the lock, or may have died with it. */
export function hasNotedLock(notePath: string): boolean {
  return (statSync(notePath, { throwIfNoEntry: false })?.size ?? 0) > 0;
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

function heldHere(remote: RemoteState, notePath: string): StateLocked {
  const holder = notedIn(readIfPresent(notePath)).at(-1) ?? {};
  return new StateLocked(`${remote.location} is in use by ${describeHolder(holder)}.`);
}

function refusal({ location, unlock }: RemoteState, holder: Partial<LockInfo>): StateLocked {
  const detail = `${location} is in use by ${describeHolder(holder)}.`;
  const advice = `Try again when it has ended. If it has died, run "furrow force-unlock ${holder.ID ?? "ID"}".`;
  return new StateLocked(detail, { advice: unlock && advice, retryMs: RETRY_MS });
}

function notedIn(note: Buffer | undefined): Partial<LockInfo>[] {
  return (note?.toString() ?? "").split("\n").map(parseLockInfo);
}
