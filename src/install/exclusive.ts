import { createHash } from "node:crypto";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { lockFile } from "../backends/index.js";

const MAX_POLL_MS = 200;

/** Works while no other thread or process with this cache works under the same name. A holder that dies lets go. */
export async function exclusively<T>(
  cacheDirectory: string,
  name: string,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  const path = join(cacheDirectory, "locks", createHash("sha256").update(name).digest("hex"));
  for (let waitMs = 5; ; waitMs = Math.min(2 * waitMs, MAX_POLL_MS)) {
    const lock = lockFile(path);
    if (lock) return work().finally(lock.release);
    await sleep(waitMs * Math.random(), undefined, { signal });
  }
}
