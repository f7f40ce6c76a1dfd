import { createHash } from "node:crypto";
import { chmod, readdir } from "node:fs/promises";
import { join } from "node:path";
import { type ProviderSource, providerType } from "../../addresses/index.js";
import { compareText } from "../../values/index.js";
import { unpack } from "../archives/unpack.js";
import type { FileHashes } from "../file-hashes.js";
import { kindOf, listIfPresent } from "../files.js";
import type { Site } from "../project.js";

/** A package's `h1:` hash and, if it came as an archive, its `zh:`. */
export type PackageHashes = readonly [h1: string, ...others: string[]];

/** The `h1:` hash of an unpacked provider: that of a list of its files' hashes and names. */
export async function packageHash(directory: string, hashes: FileHashes): Promise<string> {
  const listing = createHash("sha256");
  for (const name of (await filesUnder(directory, "")).sort(compareText)) {
    listing.update(`${await hashes.sha256(join(directory, name))}  ${name}\n`);
  }
  return `h1:${listing.digest("base64")}`;
}

/** Whether a package is there, with one of these hashes. */
export async function hasHash(directory: string, wanted: readonly string[], hashes: FileHashes): Promise<boolean> {
  return wanted.length > 0 && wanted.includes(await packageHash(directory, hashes).catch(() => ""));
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

/** `name` is what the error, which is for users, calls the package. */
export async function requireExecutable(directory: string, source: ProviderSource, name: string): Promise<string> {
  const executable = await findExecutable(directory, source);
  if (!executable) throw new Error(`${name} has no file named ${executableName(source)}.`);
  return executable;
}

export async function unpackPackage(
  archive: { readonly path: string; readonly name: string },
  directory: string,
  source: ProviderSource,
  site: Site,
  signal: AbortSignal | undefined,
): Promise<void> {
  await unpack({ ...archive, format: "zip" }, directory, { ...site, signal });
  // Archives that were made on Windows have no modes.
  await chmod(await requireExecutable(directory, source, archive.name), 0o755);
}

async function filesUnder(root: string, prefix: string): Promise<string[]> {
  const entries = await readdir(join(root, prefix), { withFileTypes: true });
  const lists = entries.map((entry) =>
    entry.isDirectory() ? filesUnder(root, `${prefix}${entry.name}/`) : [prefix + entry.name],
  );
  return (await Promise.all(lists)).flat();
}
