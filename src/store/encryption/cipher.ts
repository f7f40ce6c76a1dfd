import { createCipheriv, createDecipheriv, createHmac, hkdfSync } from "node:crypto";

// An encrypted value, as docs/store.md describes it. A later release must read what this one wrote.

const FORMAT = 1;
export const MARK_BYTES = 8;
const ID_BYTES = 8;
const SALT_BYTES = 24;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

const ID_AT = 1 + MARK_BYTES;
const SALT_AT = ID_AT + ID_BYTES;
const BODY_AT = SALT_AT + SALT_BYTES;

/**
 * One key of a key file. A value's salt is a keyed hash of it and its record's key, and selects an AES key of its own.
 * So no number of writes wears a key out, and a condition can be checked by the store, on the encrypted value.
 */
export class Cipher {
  /** It tells nothing of the key. */
  readonly id: string;
  readonly #saltKey: Buffer;
  readonly #valueKey: Buffer;

  constructor(secret: Uint8Array) {
    const derive = (use: string, bytes: number): Buffer =>
      Buffer.from(hkdfSync("sha256", secret, "", `furrow store ${use}`, bytes));
    this.id = derive("id", ID_BYTES).toString("hex");
    this.#saltKey = derive("salt", 32);
    this.#valueKey = derive("value", 32);
  }

  /** `mark` is the store's, in hex. */
  encrypt(mark: string, key: string, value: Uint8Array): Buffer {
    const header = Buffer.concat([Buffer.of(FORMAT), Buffer.from(mark + this.id, "hex")]);
    const context = contextOf(header, key);
    const salt = createHmac("sha256", this.#saltKey).update(context).update(value).digest().subarray(0, SALT_BYTES);
    const cipher = createCipheriv("aes-256-gcm", ...this.#keyAndNonce(salt)).setAAD(context);
    return Buffer.concat([header, salt, cipher.update(value), cipher.final(), cipher.getAuthTag()]);
  }

  /** Undefined if it was changed, or is another record's. */
  decrypt(key: string, stored: Uint8Array): Buffer | undefined {
    if (stored.length < BODY_AT + TAG_BYTES) return undefined;
    const decipher = createDecipheriv("aes-256-gcm", ...this.#keyAndNonce(stored.subarray(SALT_AT, BODY_AT)));
    decipher.setAAD(contextOf(stored.subarray(0, SALT_AT), key)).setAuthTag(stored.subarray(-TAG_BYTES));
    const value = decipher.update(stored.subarray(BODY_AT, -TAG_BYTES));
    try {
      decipher.final();
      return value;
    } catch {
      return undefined;
    }
  }

  #keyAndNonce(salt: Uint8Array): [Buffer, Uint8Array] {
    return [createHmac("sha256", this.#valueKey).update(salt).digest(), salt.subarray(0, NONCE_BYTES)];
  }
}

/**
 * The id of the key that a value is encrypted with, or undefined for a plain one. A plain value can begin with any
 * bytes, but not with the store's mark, which was chosen at random after the last of them was written.
 */
export function keyIdOf(mark: string, stored: Uint8Array): string | undefined {
  const hex = (start: number, end: number): string => Buffer.from(stored.subarray(start, end)).toString("hex");
  if (hex(1, ID_AT) !== mark) return undefined;
  return stored[0] === FORMAT ? hex(ID_AT, SALT_AT) : "";
}

function contextOf(header: Uint8Array, key: string): Buffer {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(Buffer.byteLength(key));
  return Buffer.concat([header, length, Buffer.from(key)]);
}
