import { existsSync } from "node:fs";
import type { ProviderLock } from "../../client/index.js";
import { quoteString } from "../../values/index.js";
import { readNamedFile, readTextIfPresent, writeWhole } from "../files.js";

export const LOCK_FILE = ".terraform.lock.hcl";
const HEADER = "# The provider versions and hashes that init selected. Commit this file, and let init edit it.\n";

/** An upload of nothing else. */
export function lockFileAlone(): Record<string, Uint8Array> {
  return existsSync(LOCK_FILE) ? { [LOCK_FILE]: readNamedFile("lock file", LOCK_FILE) } : {};
}

/** Writes the same bytes here as the daemon has written in the upload. */
export function writeLockFile(providers: readonly ProviderLock[]): void {
  const header = /^(#.*\n)+/.exec(readTextIfPresent(LOCK_FILE)?.replaceAll("\r", "") ?? "")?.[0] ?? HEADER;
  writeWhole(LOCK_FILE, [header, ...providers.map(blockOf)].join("\n"));
}

function blockOf({ source, version, constraints, hashes }: ProviderLock): string {
  return [
    `provider ${quoteString(source)} {`,
    `  version${constraints && "    "} = ${quoteString(version)}`,
    ...(constraints ? [`  constraints = ${quoteString(constraints)}`] : []),
    ...(hashes.length > 0 ? ["  hashes = [", ...hashes.map((hash) => `    ${quoteString(hash)},`), "  ]"] : []),
    "}\n",
  ].join("\n");
}
