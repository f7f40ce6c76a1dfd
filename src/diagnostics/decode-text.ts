import { isUtf8 } from "node:buffer";
import { type Diagnostics, error } from "./diagnostic.js";
import type { SourceFile } from "./source.js";

/** Turns a file's bytes into text, without any byte-order mark. It reads UTF-8, and UTF-16 that starts with a mark. */
export function decodeText(name: string, bytes: Uint8Array, diagnostics: Diagnostics): SourceFile | undefined {
  const refuse = (cause: string, line = 1): undefined => {
    // The range gives the line but none of its text, since the file may be a state or hold secrets.
    const range = { file: { name, text: "\n".repeat(line - 1) }, start: line - 1, end: line - 1 };
    diagnostics.push(error("Unreadable text encoding", `${name} ${cause}. Save the file as UTF-8.`, range));
  };
  if (startsWith(bytes, 0xff, 0xfe, 0, 0) || startsWith(bytes, 0, 0, 0xfe, 0xff)) return refuse("is encoded as UTF-32");
  if (startsWith(bytes, 0xff, 0xfe) || startsWith(bytes, 0xfe, 0xff)) {
    const text = decodeUtf16(bytes);
    return text === undefined ? refuse("starts as UTF-16, but is damaged or cut short") : { name, text };
  }
  if (looksLikeUtf16(bytes)) return refuse("seems to be encoded as UTF-16, but has no byte-order mark");
  if (isUtf8(bytes)) return { name, text: new TextDecoder().decode(bytes) };
  const line = firstInvalidLine(bytes);
  return refuse(`is not valid UTF-8 on line ${line}: it may be in an older encoding, such as Windows-1252`, line);
}

function startsWith(bytes: Uint8Array, ...prefix: number[]): boolean {
  return prefix.every((byte, index) => bytes[index] === byte);
}

function decodeUtf16(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-16be", { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Our files start with ASCII, of which every other byte is zero in UTF-16. */
function looksLikeUtf16(bytes: Uint8Array): boolean {
  const zeros = Array.from(bytes.subarray(0, 4), (byte) => (byte === 0 ? "0" : "x")).join("");
  return zeros === "x0x0" || zeros === "0x0x";
}

function firstInvalidLine(bytes: Uint8Array): number {
  for (let line = 1, start = 0; ; line++) {
    const end = bytes.indexOf(0x0a, start);
    if (end < 0 || !isUtf8(bytes.subarray(start, end))) return line;
    start = end + 1;
  }
}
