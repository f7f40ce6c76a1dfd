import { createRequire } from "node:module";
import type { Packr } from "msgpackr";

// Plain data, as daemons pass it to each other. A change to its shape needs a new version in records.ts.

let packr: Packr | undefined;

export function pack<T>(data: T): Uint8Array {
  return codec().pack(data);
}

export function unpack<T>(bytes: Uint8Array): T {
  return codec().unpack(bytes);
}

/** Loaded on first use, since a daemon with a store of its own never needs it. */
function codec(): Packr {
  if (!packr) {
    const library: typeof import("msgpackr") = createRequire(import.meta.url)("msgpackr");
    packr = new library.Packr({ useRecords: false, variableMapSize: true });
  }
  return packr;
}
