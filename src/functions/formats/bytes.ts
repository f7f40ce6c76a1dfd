import { constants, isUtf8 } from "node:buffer";
import { FunctionError } from "../../hcl/index.js";

const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;

/** Reads the standard alphabet, with its padding. Line breaks are skipped. */
export function parseBase64(text: string): Buffer | undefined {
  const joined = text.replace(/[\r\n]/g, "");
  return joined.length % 4 === 0 && BASE64.test(joined) ? Buffer.from(joined, "base64") : undefined;
}

/** The bytes of a first argument in Base64. */
export function readBase64(text: string): Buffer {
  const bytes = parseBase64(text);
  if (bytes) return bytes;
  throw new FunctionError('It is not Base64: groups of four letters, digits, "+" and "/", padded with "=".', 0);
}

export function writeBase64(bytes: Uint8Array): string {
  return written(bytes, "base64", 4 * Math.ceil(bytes.length / 3));
}

/** The text of bytes in UTF-8, with any byte-order mark. Other bytes are an error, with `complaint` as its message. */
export function readUtf8(bytes: Uint8Array, complaint: string): string {
  if (!isUtf8(bytes)) throw new FunctionError(complaint);
  return written(bytes, "utf8", bytes.length);
}

function written(bytes: Uint8Array, encoding: BufferEncoding, length: number): string {
  if (length > constants.MAX_STRING_LENGTH) throw new FunctionError("The result is too long for a string.");
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString(encoding);
}
