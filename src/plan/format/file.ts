import { gunzipSync, gzipSync } from "node:zlib";
import { PlanFormatError } from "../saved-plan.js";
import { FAST_COMPRESSION, MAX_PLAN_BYTES, unpackWithin } from "./compression.js";
import { checkFormatVersion, PLAN_FORMAT_VERSION } from "./refusal.js";

/** Its line break and its byte above ASCII reveal a file that was copied as text. */
const MAGIC = Buffer.from("\x89FURROW-PLAN\n", "latin1");
const CONTENT_AT = MAGIC.length + 2;
const LENGTH_BYTES = 4;

/** The single file that `plan -out` writes. */
export function packPlanFile(parts: readonly Uint8Array[]): Uint8Array {
  const content = Buffer.alloc(parts.reduce((size, part) => size + LENGTH_BYTES + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    offset = content.writeUInt32BE(part.length, offset);
    content.set(part, offset);
    offset += part.length;
  }
  const header = Buffer.concat([MAGIC], CONTENT_AT);
  header.writeUInt16BE(PLAN_FORMAT_VERSION, MAGIC.length);
  return Buffer.concat([header, gzipSync(content, FAST_COMPRESSION)]);
}

/** Whether a file begins as a saved plan does. It may still be damaged. */
export function isPlanFile(file: Uint8Array): boolean {
  return MAGIC.equals(file.subarray(0, MAGIC.length));
}

/** The raw parts in a file, for `decodePlan` to verify. Throws a `PlanFormatError`. */
export function unpackPlanFile(file: Uint8Array, maxBytes: number = MAX_PLAN_BYTES): Uint8Array[] {
  if (!isPlanFile(file)) throw new PlanFormatError(whatElse(asBuffer(file)));
  if (file.length >= CONTENT_AT) checkFormatVersion(asBuffer(file).readUInt16BE(MAGIC.length));
  const content = asBuffer(unpackWithin(maxBytes, gunzipSync, file.subarray(CONTENT_AT)));

  const parts: Uint8Array[] = [];
  for (let offset = 0; offset < content.length; ) {
    const start = offset + LENGTH_BYTES;
    offset = start <= content.length ? start + content.readUInt32BE(offset) : start;
    if (offset === start || offset > content.length) throw new PlanFormatError("The plan is damaged. Plan again.");
    parts.push(content.subarray(start, offset));
  }
  return parts;
}

function whatElse(file: Buffer): string {
  const start = file.toString("latin1", 0, 64).replaceAll("\0", "");
  if (file.length === 0) return "The plan file is empty.";
  if (start.startsWith("PK\x03\x04")) {
    return "This is a zip file, as Terraform's and OpenTofu's saved plans are. Furrow reads only its own: plan again.";
  }
  if (start.includes("FURROW-PLAN")) {
    return "This plan was changed by a program that took it for text. Copy it as a binary file, or plan again.";
  }
  return "This file is not a plan that Furrow saved.";
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
