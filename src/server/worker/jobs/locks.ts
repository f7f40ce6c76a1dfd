import { StateLocked } from "../../../backends/index.js";
import { LockStateResponseSchema } from "../../../gen/furrow/v1/state_pb.js";
import { retryWhileLocked } from "../../../runs/index.js";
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

/** A release that fails has still let go of the lock, and at worst leaves the file that says who had it. */
export async function unlockState(): Promise<void> {
  await releaseKeptLock().catch(reasonsFor);
}
