import type { StateSource } from "../jobs.js";
import { StatusError } from "../rpc/status.js";

/** A worker gets a copy of a state that the daemon has in memory, and its lock cannot tell that the copy is old. */
const claimed = new WeakSet<StateSource>();

/** Keeps other calls from changing the states that handles stand for, until the work has ended. */
export async function whileClaimed(states: readonly StateSource[], work: () => Promise<void>): Promise<void> {
  const release = claim(states);
  await work().finally(release);
}

/** The same, until the function that it gives is first called. */
export function claim(states: readonly StateSource[]): () => void {
  if (states.some((state) => claimed.has(state))) {
    throw new StatusError("ABORTED", "Another apply or edit is using a handle of this request.");
  }
  const held = states.filter(({ kind }) => kind === "client");
  for (const state of held) claimed.add(state);
  return () => {
    for (const state of held.splice(0)) claimed.delete(state);
  };
}
