import { createHash } from "node:crypto";
import { list, text } from "../../settings/index.js";
import { mistakeAt, readArguments, type SettingsBlock } from "../settings/blocks.js";
import { type Identity, namedBlocks, unauthenticated } from "./identity.js";

const ARGUMENTS = { sha256: list("HEX", ""), expires: text("TIME", "") };
const TIMESTAMP = /^(\d{4}-\d\d-\d\d)T\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/;

/** The `token` blocks. Only hashes are compared, so the time that a lookup takes tells nothing of a token. */
export class Tokens {
  readonly #byHash = new Map<string, { readonly name: string; readonly expiresAt: number }>();

  /** Throws a `ServeError`. */
  constructor(blocks: readonly SettingsBlock[]) {
    for (const [name, block] of namedBlocks(blocks, "token")) {
      const { sha256, expires } = readArguments(ARGUMENTS, block);
      if (sha256.length === 0 || !sha256.every((hash) => /^[\da-f]{64}$/i.test(hash))) {
        throw mistakeAt(block, '"sha256" takes the hash of the token, as 64 hexadecimal digits, or a list of them.');
      }
      const expiresAt = expires === undefined ? Number.POSITIVE_INFINITY : timeOf(expires);
      if (Number.isNaN(expiresAt)) throw mistakeAt(block, '"expires" takes a time such as 2030-01-31T00:00:00Z.');
      for (const hash of sha256.map((spelling) => spelling.toLowerCase())) {
        if (hash === hashOf("") || hash === hashOf("\n")) throw mistakeAt(block, "That is the hash of an empty token.");
        const other = this.#byHash.get(hash);
        if (other) throw mistakeAt(block, `The token "${other.name}" has that hash already.`);
        this.#byHash.set(hash, { name, expiresAt });
      }
    }
  }

  /** Undefined if no block has the token. */
  identify(token: string): Identity | undefined {
    const found = this.#byHash.get(hashOf(token));
    if (found && Date.now() >= found.expiresAt) throw unauthenticated(`The token "${found.name}" has expired.`);
    return found && { name: `token:${found.name}`, groups: [] };
  }
}

function hashOf(token: string): string {
  return createHash("sha256").update(token).digest("hex");
}

/** `Date.parse` alone would guess at other forms, and take February 30 for a day in March. */
function timeOf(spelling: string): number {
  const day = TIMESTAMP.exec(spelling)?.[1];
  return day && new Date(day).toJSON()?.startsWith(day) ? Date.parse(spelling) : Number.NaN;
}
