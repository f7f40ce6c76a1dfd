// The outer layer of a saved plan: sections, cut into numbered and checksummed parts. See docs/saved-plans.md.

import { randomBytes } from "node:crypto";
import { crc32, deflateRawSync, inflateRawSync } from "node:zlib";
import { PlanFormatError } from "../saved-plan.js";
import { FAST_COMPRESSION, unpackWithin } from "./compression.js";
import { checkFormatVersion, PLAN_FORMAT_VERSION } from "./refusal.js";

// The magic, the version and the closing checksum keep their places in every format version.
const MAGIC = 0x46525750; // "FRWP"
const VERSION_AT = 4;
const FLAGS_AT = 6;
const PLAN_ID_AT = 7;
const INDEX_AT = 15;
const PAYLOAD_AT = 19;
const CHECKSUM_BYTES = 4;

const COMPRESSED = 1;
/** The section goes on in the next part. */
const CONTINUED = 2;
const LAST = 4;

/** Well within gRPC's default limit on a message. */
const MAX_PAYLOAD_BYTES = 1 << 20;
/** Below this, starting the compressor costs more than it saves. */
const MIN_COMPRESSED_BYTES = 4096;

/** Numbers the parts of one plan. */
export class PartWriter {
  readonly #planId = randomBytes(INDEX_AT - PLAN_ID_AT);
  #count = 0;
  #closed = false;

  add(section: Uint8Array): Uint8Array[] {
    return this.#cut(section, 0);
  }

  close(lastSection: Uint8Array): Uint8Array[] {
    const parts = this.#cut(lastSection, LAST);
    this.#closed = true;
    return parts;
  }

  #cut(section: Uint8Array, endFlags: number): Uint8Array[] {
    if (this.#closed) throw new Error("a finished plan takes no more parts");
    const compression = section.length >= MIN_COMPRESSED_BYTES ? COMPRESSED : 0;
    let rest = compression ? deflateRawSync(section, FAST_COMPRESSION) : section;
    const parts: Uint8Array[] = [];
    for (; rest.length > MAX_PAYLOAD_BYTES; rest = rest.subarray(MAX_PAYLOAD_BYTES)) {
      parts.push(this.#part(rest.subarray(0, MAX_PAYLOAD_BYTES), compression | CONTINUED));
    }
    parts.push(this.#part(rest, compression | endFlags));
    return parts;
  }

  #part(payload: Uint8Array, flags: number): Uint8Array {
    const end = PAYLOAD_AT + payload.length;
    // Not from Node's shared pool: sending a view of that to another thread copies the whole pool.
    const part = Buffer.alloc(end + CHECKSUM_BYTES);
    part.writeUInt32BE(MAGIC);
    part.writeUInt16BE(PLAN_FORMAT_VERSION, VERSION_AT);
    part.writeUInt8(flags, FLAGS_AT);
    part.set(this.#planId, PLAN_ID_AT);
    part.writeUInt32BE(this.#count++, INDEX_AT);
    part.set(payload, PAYLOAD_AT);
    part.writeUInt32BE(crc32(part.subarray(0, end)), end);
    return part;
  }
}

/** A section as it is stored. */
export interface PackedSection {
  readonly compressed: boolean;
  readonly pieces: readonly Uint8Array[];
}

/** Verifies that the parts, in any order, are exactly those of one plan. */
export function joinParts(given: readonly Uint8Array[]): PackedSection[] {
  const sections: PackedSection[] = [];
  let pieces: Uint8Array[] = [];
  for (const { flags, payload } of arrange(given.map(readPart))) {
    pieces.push(payload);
    if (flags & CONTINUED) continue;
    sections.push({ compressed: (flags & COMPRESSED) !== 0, pieces });
    pieces = [];
  }
  return sections;
}

export function unpackSection({ compressed, pieces }: PackedSection, maxBytes: number): Uint8Array {
  const bytes = pieces.length === 1 && pieces[0] ? pieces[0] : Buffer.concat(pieces);
  return compressed ? unpackWithin(maxBytes, inflateRawSync, bytes) : bytes;
}

interface Part {
  readonly planId: bigint;
  readonly index: number;
  readonly flags: number;
  readonly payload: Uint8Array;
}

const ADVICE = "Hand back every raw part of one plan, once and unchanged, or plan again.";

function readPart(bytes: Uint8Array, position: number): Part {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = bytes.length - CHECKSUM_BYTES;
  if (end < 0 || view.getUint32(0) !== MAGIC) {
    throw new PlanFormatError(`Raw part ${position + 1} is not part of a Furrow plan. ${ADVICE}`);
  }
  const intact = end >= FLAGS_AT && view.getUint32(end) === crc32(bytes.subarray(0, end));
  if (intact) checkFormatVersion(view.getUint16(VERSION_AT));
  if (!intact || end < PAYLOAD_AT) throw new PlanFormatError(`Raw part ${position + 1} is damaged. ${ADVICE}`);
  return {
    planId: view.getBigUint64(PLAN_ID_AT),
    index: view.getUint32(INDEX_AT),
    flags: view.getUint8(FLAGS_AT),
    payload: bytes.subarray(PAYLOAD_AT, end),
  };
}

function arrange(parts: Part[]): Part[] {
  const [first] = parts;
  if (!first) throw new PlanFormatError(`The plan has no raw parts. ${ADVICE}`);
  const foreign = parts.findIndex(({ planId }) => planId !== first.planId);
  if (foreign >= 0) throw new PlanFormatError(`Raw parts 1 and ${foreign + 1} are from different plans. ${ADVICE}`);

  parts.sort((a, b) => a.index - b.index);
  for (const [expected, { index }] of parts.entries()) {
    if (index < expected) throw new PlanFormatError(`The plan has its part ${index + 1} twice. ${ADVICE}`);
    if (index > expected) throw new PlanFormatError(`The plan is missing its part ${expected + 1}. ${ADVICE}`);
  }
  if (parts.findIndex(({ flags }) => flags & LAST) !== parts.length - 1) {
    throw new PlanFormatError(`The plan is missing its end, so planning may not have finished. ${ADVICE}`);
  }
  return parts;
}
