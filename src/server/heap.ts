import { getHeapStatistics } from "node:v8";
import { collectGarbage } from "../limits/index.js";
import { StatusError } from "./rpc/status.js";

/** The rest is for the work on what is there. */
const USABLE_SHARE = 0.5;
/** A collection holds up every call. */
const COLLECTION_REST_MS = 5000;

let collectedAt = Number.NEGATIVE_INFINITY;

/** Throws a `StatusError` unless so much more fits the main thread's heap. If that fills, every run ends with it. */
export function requireRoom(bytes: number): void {
  if (fits(bytes)) return;
  if (performance.now() - collectedAt > COLLECTION_REST_MS) {
    collectGarbage();
    collectedAt = performance.now();
    if (fits(bytes)) return;
  }
  const advice = "Close handles, or try again later. Node's --max-old-space-size sets this limit.";
  throw new StatusError("RESOURCE_EXHAUSTED", `The daemon's heap has no room for this request. ${advice}`);
}

function fits(bytes: number): boolean {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  return used + bytes <= limit * USABLE_SHARE;
}
