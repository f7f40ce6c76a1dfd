import { StateLocked } from "../../../backends/index.js";
import { LockStateResponseSchema } from "../../../gen/furrow/v1/state_pb.js";
import { readState, retryWhileLocked } from "../../../runs/index.js";
import type { JobInput } from "../../jobs.js";
import { keepLock, releaseKeptLock } from "../held-lock.js";
import { reasonsFor } from "../refusal.js";
import { holderWithoutLoading } from "../states.js";
import type { Task } from "../task.js";

export async function lockState(task: Task, { state, timeoutMs }: JobInput<"lockState">): Promise<boolean> {
  try {
    const holder = await holderWithoutLoading(task, state);
    keepLock(holder, await retryWhileLocked(() => holder.lock(task.job.id), timeoutMs, task.link.signal));
    return true;
  } catch (thrown) {
    const diagnostics = reasonsFor(thrown).map(task.toWire);
    task.send(LockStateResponseSchema, { diagnostics, stateLocked: thrown instanceof StateLocked });
    return false;
  }
}

/** If a release fails, the state's next use repeats it where that matters. */
export async function unlockState(task: Task, { state }: JobInput<"unlockState">): Promise<void> {
  try {
    if ((await releaseKeptLock()) || state.kind !== "backend") return;
    // The lock's thread has died, and a remote backend does not notice that.
    const holder = await holderWithoutLoading(task, state);
    if (holder.releaseAbandonedLock) await readState(holder, task.job.id, []);
  } catch (thrown) {
    reasonsFor(thrown);
  }
}
