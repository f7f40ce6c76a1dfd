import { createHash } from "node:crypto";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { type ProviderSource, providerType } from "../addresses/index.js";
import { compareText } from "../values/index.js";
import type { FileHashes } from "./file-hashes.js";
import { kindOf, listIfPresent } from "./files.js";

/** The `h1:` hash of an unpacked provider: that of a list of its files' hashes and names. */
export async function packageHash(directory: string, hashes: FileHashes): Promise<string> {
  const listing = createHash("sha256");
  for (const name of (await filesUnder(directory, "")).sort(compareText)) {
    listing.update(`${await hashes.sha256(join(directory, name))}  ${name}\n`);
  }
  return `h1:${listing.digest("base64")}`;
}

/** Whether one of a package's own hashes is among a lock file's. An entry with none accepts any package. */
export function matchesLock(own: readonly string[], locked: readonly string[]): boolean {
  return locked.length === 0 || own.some((hash) => locked.includes(hash));
}

export function executableName(source: ProviderSource): string {
  return `terraform-provider-${providerType(source)}`;
}

/** The first file that has the provider's name, alone or before a version or an extension. */
export async function findExecutable(directory: string, source: ProviderSource): Promise<string | undefined> {
  const prefix = executableName(source);
  for (const name of await listIfPresent(directory)) {
    if (!name.startsWith(prefix) || !/^($|[_.])/.test(name.slice(prefix.length))) continue;
    if ((await kindOf(join(directory, name))) === "file") return join(directory, name);
  }
  return undefined;
}

async function filesUnder(root: string, prefix: string): Promise<string[]> {
  const entries = await readdir(join(root, prefix), { withFileTypes: true });
  const lists = entries.map((entry) =>
    entry.isDirectory() ? filesUnder(root, `${prefix}${entry.name}/`) : [prefix + entry.name],
  );
  return (await Promise.all(lists)).flat();
}
