import { getHeapSpaceStatistics } from "node:v8";
import { collectGarbage, LimitExceeded, limits, MEGABYTE } from "../../limits/index.js";
import { checkedValue, type Value } from "../../values/index.js";

const LONG_TEXT = 2 * MEGABYTE;
/** A character can take two bytes. */
const BYTES_PER_CHARACTER = 2;

/**
 * Refuses work on a long string that may not fit. V8 ends only the thread that fills its heap bit by bit, but the whole
 * process if one allocation takes the heap far past its cap.
 */
export function checkHeadroom(length: number): void {
  if (length < LONG_TEXT || fits(length)) return;
  collectGarbage();
  if (!fits(length)) throw new LimitExceeded("max-run-memory-mb");
}

export function withHeadroom(value: Value): Value {
  if (value.size >= LONG_TEXT && value.kind === "string") checkHeadroom(value.size);
  return value;
}

/** For a value that goes to a provider, a plan or a state, and so is copied. */
export function checkRoomToEncode(value: Value): Value {
  checkHeadroom(2 * checkedValue(value).size);
  return value;
}

function fits(length: number): boolean {
  let used = length * BYTES_PER_CHARACTER;
  for (const space of getHeapSpaceStatistics()) if (space.space_name !== "new_space") used += space.space_used_size;
  return used <= limits["max-run-memory-mb"] * MEGABYTE;
}
