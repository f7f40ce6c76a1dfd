import { chmod, lstat, mkdir, realpath, rename, rm, symlink } from "node:fs/promises";
import { dirname } from "node:path";
import type { ProviderSource } from "../addresses/index.js";
import { messageOf } from "../diagnostics/index.js";
import { siblingOf } from "./files.js";
import { LOCK_FILE } from "./lock-file.js";
import type { MirroredPackage } from "./mirrors.js";
import { executableName, findExecutable, matchesLock, packageHash } from "./package.js";
import { installedPath, PLATFORM, type Project } from "./project.js";
import { unzip } from "./unzip.js";

/**
 * Links or unpacks a package into the data directory, and gives its `h1:` hash. It is checked before it replaces
 * anything. Errors' messages are for users.
 */
export async function placePackage(
  project: Project,
  source: ProviderSource,
  { kind, path, version }: MirroredPackage,
  lockedHashes: readonly string[],
  signal: AbortSignal | undefined,
): Promise<string> {
  const target = installedPath(project, source, version.text);
  const staged = siblingOf(target);
  await mkdir(dirname(target), { recursive: true });
  try {
    if (kind === "directory") await symlink(path, staged);
    else await unpack(path, staged, signal);

    const executable = await findExecutable(staged, source);
    if (!executable) throw new Error(`${path} has no file named ${executableName(source)}.`);
    // Archives that were made on Windows have no modes.
    if (kind === "zip") await chmod(executable, 0o755);

    const hash = await packageHash(staged, project.hashes);
    const archiveHashes = kind === "zip" ? [`zh:${await project.hashes.sha256(path)}`] : [];
    if (!matchesLock([hash, ...archiveHashes], lockedHashes)) {
      throw new Error(
        `${path} matches none of the hashes in ${LOCK_FILE}. Either it is not the package that was locked, or the file has no hash for ${PLATFORM}. If you trust it, add "${hash}" to the provider's hashes there.`,
      );
    }
    // The mirror may be the data directory itself.
    if ((await realpath(staged)) !== (await realpath(target).catch(() => undefined))) await replace(target, staged);
    return hash;
  } finally {
    await rm(staged, { recursive: true, force: true });
  }
}

async function unpack(archive: string, directory: string, signal: AbortSignal | undefined): Promise<void> {
  try {
    await unzip(archive, directory, signal);
  } catch (thrown) {
    throw new Error(`${archive} could not be unpacked: ${messageOf(thrown)}.`);
  }
}

/** One link replaces another in a single step. A directory cannot. */
async function replace(target: string, staged: string): Promise<void> {
  const links = await Promise.all(
    [target, staged].map(async (path) => (await lstat(path).catch(() => undefined))?.isSymbolicLink()),
  );
  if (!links.every(Boolean)) await rm(target, { recursive: true, force: true });
  await rename(staged, target);
}
