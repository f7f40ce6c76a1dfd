import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { type Diagnostics, decodeText, messageOf } from "../../diagnostics/index.js";
import { StoreError } from "../store.js";
import { Cipher } from "./cipher.js";

const KEY_BYTES = 32;

export interface KeyFile {
  readonly path: string;
  readonly text: string;
  readonly first: Cipher;
  readonly byId: ReadonlyMap<string, Cipher>;
}

/** One key to a line, in base64 or hex, with `#` before comments. Throws a `StoreError` that quotes none of it. */
export function readKeyFile(path: string): KeyFile {
  const diagnostics: Diagnostics = [];
  const text = decodeText(path, bytesOf(path), diagnostics)?.text;
  if (text === undefined) throw new StoreError(diagnostics[0]?.detail);
  const ciphers = text.split(/\r\n?|\n/).flatMap((line, index) => {
    const word = line.replace(/#.*/s, "").trim();
    if (word === "") return [];
    if (/^[0-9a-f]{64}$/i.test(word)) return new Cipher(Buffer.from(word, "hex"));
    if (/^[\w+/-]{43}=?$/.test(word)) return new Cipher(Buffer.from(word, "base64"));
    throw new StoreError(`${path}, line ${index + 1}: This is no key, which is ${KEY_BYTES} bytes in base64 or hex.`);
  });
  const [first] = ciphers;
  if (!first) throw new StoreError(`${path} holds no key. Make one with "furrow store new-key".`);
  return { path, text, first, byId: new Map(ciphers.map((cipher) => [cipher.id, cipher])) };
}

/** A line for a key file, and the id by which messages name its key. */
export function newKey(): { readonly id: string; readonly line: string } {
  const secret = randomBytes(KEY_BYTES);
  const { id } = new Cipher(secret);
  return { id, line: `${secret.toString("base64")} # key ${id}\n` };
}

function bytesOf(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (thrown) {
    throw new StoreError(`Cannot read the store's keys: ${messageOf(thrown)}.`);
  }
}
