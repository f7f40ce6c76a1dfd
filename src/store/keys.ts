import { createHash } from "node:crypto";

// Stored keys must be spelled the same for ever.

/** Within what LMDB and a PostgreSQL index take, and room for four parts of any length. */
const MAX_KEY_BYTES = 1900;
const MAX_PART_BYTES = 400;
const KEPT_CHARACTERS = 80;
const NUMBER_DIGITS = 16;

/** No UTF-8 text has this byte, so it sorts after every key with the prefix that it follows. */
export const PAST_TEXT = Buffer.of(0xff);

/**
 * A key that sorts by its parts, of which the first names the kind of record. Numbers are whole and not negative. Text
 * may be anything, but a long one is cut short and ends in its hash: keep it in the value if it must be read back.
 * Keys can be joined: `storeKey(a) + storeKey(b)` is `storeKey(a, b)`.
 */
export function storeKey(...parts: readonly (string | number)[]): string {
  let key = "";
  for (const part of parts) {
    key += `${typeof part === "number" ? String(part).padStart(NUMBER_DIGITS, "0") : textPart(part)}\0`;
  }
  return key;
}

/** The number that a key ends in. */
export function lastNumberOf(key: string): number {
  return Number(key.slice(-NUMBER_DIGITS - 1, -1));
}

/** LMDB's own refusal of a long key can crash the process. */
export function keyBytes(key: string): Buffer {
  const bytes = Buffer.from(key);
  if (bytes.length > MAX_KEY_BYTES) throw new Error(`a key is longer than ${MAX_KEY_BYTES} bytes`);
  return bytes;
}

function textPart(text: string): string {
  // No more of a long text is kept, and escaping all of it could fill the heap.
  const escaped = text
    .slice(0, MAX_PART_BYTES + 1)
    .replaceAll("\x01", "\x01\x02")
    .replaceAll("\0", "\x01\x01");
  if (Buffer.byteLength(escaped) <= MAX_PART_BYTES) return escaped;
  const start = [...escaped.slice(0, 2 * KEPT_CHARACTERS)].slice(0, KEPT_CHARACTERS).join("");
  return `${start}\x01\x03${createHash("sha256").update(text).digest("base64url")}`;
}
