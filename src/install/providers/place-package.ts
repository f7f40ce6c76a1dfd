import { lstat, mkdir, realpath, rename, rm, symlink } from "node:fs/promises";
import { dirname } from "node:path";
import { siblingOf } from "../files.js";
import { installedPath, type Project } from "../project.js";
import { LOCK_FILE } from "./lock-file.js";
import type { Build, LocalPackage } from "./origin.js";
import { matchesLock, type PackageHashes, packageHash, requireExecutable, unpackPackage } from "./package.js";

// Errors' messages are for users.

/** Links or unpacks a package into the data directory, and gives its `h1:` hash. `check` can refuse it first. */
export async function placePackage(
  project: Project,
  { source, version }: Build,
  local: LocalPackage,
  check: (hashes: PackageHashes) => void,
  signal: AbortSignal | undefined,
): Promise<string> {
  const target = installedPath(project, source, version);
  const staged = siblingOf(target);
  await mkdir(dirname(target), { recursive: true });
  try {
    const hashes = await stagePackage(project, source, local, staged, signal);
    check(hashes);
    // The mirror may be the data directory itself.
    if ((await realpath(staged)) !== (await realpath(target).catch(() => undefined))) await replace(target, staged);
    return hashes[0];
  } finally {
    await rm(staged, { recursive: true, force: true });
  }
}

/** Links or unpacks a package to a path that is unused. */
export async function stagePackage(
  project: Project,
  source: Build["source"],
  { kind, path }: LocalPackage,
  staged: string,
  signal: AbortSignal | undefined,
): Promise<PackageHashes> {
  if (kind === "zip") {
    await unpackPackage({ path, name: path }, staged, source, project, signal);
    return [await packageHash(staged, project.hashes), `zh:${await project.hashes.sha256(path)}`];
  }
  await requireExecutable(path, source, path);
  await symlink(path, staged);
  return [await packageHash(staged, project.hashes)];
}

export function requireLocked(build: Build, own: PackageHashes, locked: readonly string[]): void {
  if (matchesLock(own, locked)) return;
  throw new Error(
    `The package of ${build.source} ${build.version} matches none of the hashes in ${LOCK_FILE}. Either it is not the one that was locked, or the file has no hash for ${build.platform}. If you trust it, run "furrow providers lock", or add "${own[0]}" to the provider's hashes.`,
  );
}

/** One link replaces another in a single step. A directory cannot. */
export async function replace(target: string, staged: string): Promise<void> {
  const [old, fresh] = await Promise.all([lstat(target).catch(() => undefined), lstat(staged)]);
  if (old && !(old.isSymbolicLink() && fresh.isSymbolicLink())) await rm(target, { recursive: true, force: true });
  await rename(staged, target);
}
