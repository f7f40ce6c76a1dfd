import { StatusError } from "../rpc/status.js";
import { mistakeAt, type SettingsBlock } from "../settings/blocks.js";

/** Who a caller has proved to be. Each name begins with the way that proved it, so no way can speak for another. */
export interface Identity {
  readonly name: string;
  readonly groups: readonly string[];
}

/** A name goes into the store's keys and the audit log. */
const PLAIN_NAME = /^[^\p{C}\p{Zl}\p{Zp}]+$/u;
const MAX_NAME_BYTES = 255;

export function isPlainName(name: unknown): name is string {
  return typeof name === "string" && Buffer.byteLength(name) <= MAX_NAME_BYTES && PLAIN_NAME.test(name);
}

/** The reason is also audited, so it must quote nothing that the peer sent. */
export function unauthenticated(reason: string): StatusError {
  return new StatusError("UNAUTHENTICATED", reason);
}

/** The blocks of one type, by their label. Throws a `ServeError`. */
export function namedBlocks(blocks: readonly SettingsBlock[], type: string): Map<string, SettingsBlock> {
  const named = new Map<string, SettingsBlock>();
  for (const block of blocks.filter((candidate) => candidate.type === type)) {
    const [name = ""] = block.labels;
    if (block.labels.length !== 1 || !/^[\w.@-]{1,64}$/.test(name)) {
      throw mistakeAt(block, `Write ${type} "NAME", with up to 64 letters, digits, "-", "_", "." and "@".`);
    }
    if (named.has(name)) throw mistakeAt(block, `There is a ${type} "${name}" already.`);
    named.set(name, block);
  }
  return named;
}
