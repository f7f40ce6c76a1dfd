import { constants, type ZlibOptions } from "node:zlib";
import { PlanFormatError } from "../saved-plan.js";

/** How large a plan may be once it is decompressed, unless its reader allows less. */
export const MAX_PLAN_BYTES = 2 ** 32;

export const FAST_COMPRESSION: ZlibOptions = { level: constants.Z_BEST_SPEED, chunkSize: 1 << 16 };

/** Decompresses, but stops at a limit, since a few bytes can stand for gigabytes. */
export function unpackWithin(
  maxBytes: number,
  decompress: (bytes: Uint8Array, options: ZlibOptions) => Uint8Array,
  bytes: Uint8Array,
): Uint8Array {
  try {
    return decompress(bytes, { maxOutputLength: Math.max(1, Math.min(maxBytes, MAX_PLAN_BYTES)), chunkSize: 1 << 16 });
  } catch (cause) {
    if (cause instanceof RangeError) throw new PlanFormatError("The plan is too large to open here.", { cause });
    throw new PlanFormatError("The plan is damaged or cut short. Plan again.", { cause });
  }
}
