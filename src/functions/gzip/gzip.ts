import { crc32 } from "node:zlib";
import { BitWriter } from "./bit-writer.js";
import { writeBlock, writeStoredBlock } from "./blocks.js";
import { tokenize } from "./tokens.js";

/** The deflate method, with no name, no time and an unknown operating system. */
const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);
const NOTHING = new Uint8Array(0);

/**
 * Compresses to the very bytes that Terraform does. A compressor is free in many choices, and zlib makes others; since
 * the result often lands in an argument that forces replacement, every constant and tie-break in this folder matters.
 */
export function gzip(data: Uint8Array): Buffer {
  const output = new BitWriter();
  output.bytes(HEADER);
  for (const block of tokenize(data)) writeBlock(output, block);
  // Terraform flushes the stream and then closes it, and each leaves an empty block.
  writeStoredBlock(output, NOTHING, false);
  writeStoredBlock(output, NOTHING, true);
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(crc32(data));
  trailer.writeUInt32LE(data.length, 4);
  output.bytes(trailer);
  return output.finish();
}
