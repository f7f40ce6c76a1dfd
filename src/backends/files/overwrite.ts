import { fdatasyncSync, fstatSync, ftruncateSync, writeSync } from "node:fs";

/**
 * Rewrites a JSON file in place. The first byte is spoilt until the rest is durable, so that nobody takes half a write
 * for a state, or for none.
 */
export function overwrite(descriptor: number, bytes: Buffer): void {
  makeRoom(descriptor, bytes.length);
  writeSync(descriptor, "!", 0);
  writeAll(descriptor, bytes.subarray(1), 1);
  ftruncateSync(descriptor, bytes.length);
  fdatasyncSync(descriptor);
  writeSync(descriptor, bytes, 0, 1, 0);
  fdatasyncSync(descriptor);
}

/** Grows the file with blanks, so that a full disk is found while the old content is still whole. */
function makeRoom(descriptor: number, length: number): void {
  const { size } = fstatSync(descriptor);
  // Terraform reads an empty file as no state, but not a blank one. There is also nothing in it to lose.
  if (size === 0 || size >= length) return;
  try {
    writeAll(descriptor, Buffer.alloc(length - size, " "), size);
  } catch (thrown) {
    ftruncateSync(descriptor, size);
    throw thrown;
  }
}

function writeAll(descriptor: number, bytes: Buffer, position: number): void {
  for (let offset = 0; offset < bytes.length; ) {
    offset += writeSync(descriptor, bytes, offset, bytes.length - offset, position + offset);
  }
}
