// Linux's view of processes.

import { readdirSync, readFileSync } from "node:fs";

/** One that has ended is not, even while it waits to be reaped. */
export function isAlive(pid) {
  const status = statusOf(pid);
  return status !== undefined && status.state !== "Z";
}

/** Those that have ended and were not reaped are among them. */
export function childrenOf(pid) {
  return readdirSync("/proc")
    .map(Number)
    .filter((other) => other > 0 && statusOf(other)?.parent === pid);
}

function statusOf(pid) {
  try {
    const text = readFileSync(`/proc/${pid}/stat`, "utf8");
    const [state, parent] = text.slice(text.lastIndexOf(")") + 2).split(" ");
    return { state, parent: Number(parent) };
  } catch {
    return undefined;
  }
}
