import { StateLocked } from "../../../backends/index.js";
import { LockStateResponseSchema } from "../../../gen/furrow/v1/state_pb.js";
import { readState } from "../../../runs/index.js";
import type { JobInput, LockOutcome } from "../../jobs.js";
import { keepLock, releaseKeptLock } from "../held-lock.js";
import { reasonsFor } from "../refusal.js";
import { holderWithoutLoading } from "../states.js";
import type { Task } from "../task.js";

export async function lockState(task: Task, { state, lend }: JobInput<"lockState">): Promise<LockOutcome> {
  try {
    const holder = await holderWithoutLoading(task, state);
    const lock = await holder.lock(task.job.id);
    const lease = lend ? await lock.lend?.() : undefined;
    if (!lease) keepLock(holder, lock);
    return { lock: { lease } };
  } catch (thrown) {
    const stateLocked = thrown instanceof StateLocked;
    task.send(LockStateResponseSchema, { diagnostics: reasonsFor(thrown).map(task.toWire), stateLocked });
    return stateLocked ? { retryMs: thrown.retryMs } : {};
  }
}

/** If a release fails, the state's next use repeats it where that matters. */
export async function unlockState(task: Task, { state }: JobInput<"unlockState">): Promise<void> {
  try {
    if (await releaseKeptLock()) return;
    // The lock was lent, or its thread has died, and a remote backend does not notice either.
    const holder = await holderWithoutLoading(task, state);
    if (holder.releaseAbandonedLock) await readState(holder, task.job.id, []);
  } catch (thrown) {
    reasonsFor(thrown);
  }
}
