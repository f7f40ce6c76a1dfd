import { duration, type FlagValues, toggle } from "../settings/index.js";

const MAX_UINT32 = 2 ** 32 - 1;

export const LOCK_FLAGS = {
  lock: toggle("Never wait for the state's lock. Whatever writes the state still takes it, or fails.", true),
  "lock-timeout": duration("Wait this long for whoever has the state's lock, such as 30s."),
};

export type LockFlags = FlagValues<typeof LOCK_FLAGS>;

/** In milliseconds, as a request takes it. */
export function lockTimeoutOf({ lock, "lock-timeout": timeout = 0 }: LockFlags): number {
  return lock ? Math.min(timeout, MAX_UINT32) : 0;
}
