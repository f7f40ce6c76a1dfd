import { createPrivateKey, type KeyObject } from "node:crypto";
import { FunctionError } from "../../hcl/index.js";
import { parseBase64 } from "../formats/bytes.js";

const PEM =
  /^-----BEGIN ([A-Z\d ]+)-----[ \t]*\r?\n((?:[^:\n]*:.*\r?\n){0,16})([\sA-Za-z\d+/=]*)\n-----END \1-----[ \t]*$/m;
const OPENSSH_MAGIC = "openssh-key-v1\0";
const PROTECTED = "It is protected by a passphrase, which must be removed first.";

/** Reads the first PEM block of a function's second argument: PKCS #1, PKCS #8 or OpenSSH's own form. */
export function readRsaKey(text: string): KeyObject {
  const [, label = "", headers = "", body = ""] = PEM.exec(text) ?? [];
  if (label.includes("ENCRYPTED") || headers.includes("ENCRYPTED")) throw new FunctionError(PROTECTED, 1);
  const bytes = parseBase64(body.replace(/[ \t]/g, ""));
  const key = bytes && parseKey(label, bytes);
  if (key?.asymmetricKeyType === "rsa") return key;
  throw new FunctionError("It is not an RSA private key in PEM form.", 1);
}

function parseKey(label: string, key: Buffer): KeyObject | undefined {
  try {
    if (label === "RSA PRIVATE KEY") return createPrivateKey({ key, format: "der", type: "pkcs1" });
    if (label === "PRIVATE KEY") return createPrivateKey({ key, format: "der", type: "pkcs8" });
    return label === "OPENSSH PRIVATE KEY" ? parseOpenSshKey(key) : undefined;
  } catch (thrown) {
    if (thrown instanceof FunctionError) throw thrown;
    return undefined;
  }
}

/** The layout is in OpenSSH's PROTOCOL.key. Throws a `RangeError` if the bytes end early. */
function parseOpenSshKey(bytes: Buffer): KeyObject | undefined {
  if (!bytes.toString("latin1").startsWith(OPENSSH_MAGIC)) return undefined;
  const outer = new Fields(bytes.subarray(OPENSSH_MAGIC.length));
  const [cipher] = [outer.bytes(), outer.bytes(), outer.bytes()];
  if (cipher.toString() !== "none") throw new FunctionError(PROTECTED, 1);
  const [keyCount, , secret] = [outer.count(), outer.bytes(), new Fields(outer.bytes())];
  const [check, checkAgain, algorithm] = [secret.count(), secret.count(), secret.bytes().toString()];
  if (keyCount !== 1 || check !== checkAgain || algorithm !== "ssh-rsa") return undefined;
  const next = (): bigint => BigInt(`0x${secret.bytes().toString("hex")}`);
  const [n, e, d, qi, p, q] = [next(), next(), next(), next(), next(), next()];
  const numbers = Object.entries({ n, e, d, qi, p, q, dp: d % (p - 1n), dq: d % (q - 1n) });
  const fields = Object.fromEntries(numbers.map(([name, number]) => [name, base64Url(number)]));
  return createPrivateKey({ key: { kty: "RSA", ...fields }, format: "jwk" });
}

function base64Url(number: bigint): string {
  const hex = number.toString(16);
  return Buffer.from(hex.length % 2 ? `0${hex}` : hex, "hex").toString("base64url");
}

/** Reads SSH's wire format in order. */
class Fields {
  private offset = 0;

  constructor(private readonly data: Buffer) {}

  count(): number {
    this.offset += 4;
    return this.data.readUInt32BE(this.offset - 4);
  }

  bytes(): Buffer {
    const length = this.count();
    this.offset += length;
    return this.data.subarray(this.offset - length, this.offset);
  }
}
