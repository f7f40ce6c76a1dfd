import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

let collector: (() => void) | undefined;

/** For before a refusal, so that what earlier work left behind refuses nobody. */
export function collectGarbage(): void {
  if (!collector) {
    setFlagsFromString("--expose-gc");
    collector = runInNewContext("globalThis.gc");
    // Cached bytecode depends on the flags.
    setFlagsFromString("--no-expose-gc");
  }
  collector?.();
}
