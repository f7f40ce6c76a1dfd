// `TF_PLUGIN_CACHE_DIR`, which is shared with Terraform, and so has its layout.

import { constants, cp, mkdir, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { exclusively } from "../exclusive.js";
import { siblingOf } from "../files.js";
import type { Project } from "../project.js";
import type { Build } from "./origin.js";
import { hasHash, packageHash } from "./package.js";
import type { CachedPackage } from "./package-cache.js";
import { replace } from "./place-package.js";

/** Its packages come with no proof of origin, so one is used only if the lock file has its hash. */
export async function findInPluginCache(
  project: Project,
  directory: string,
  build: Build,
  lockedHashes: readonly string[],
): Promise<CachedPackage | undefined> {
  const path = pathIn(directory, build);
  const hash = await packageHash(path, project.hashes).catch(() => "");
  return lockedHashes.includes(hash) ? { path, hashes: [hash] } : undefined;
}

export async function copyToPluginCache(
  project: Project,
  directory: string,
  build: Build,
  { path: original, hashes }: CachedPackage,
  signal: AbortSignal | undefined,
): Promise<CachedPackage> {
  const path = pathIn(directory, build);
  await exclusively(project.cacheDirectory, path, signal, async () => {
    if (await hasHash(path, hashes, project.hashes)) return;
    const staged = siblingOf(path);
    try {
      await mkdir(dirname(path), { recursive: true });
      await cp(original, staged, { recursive: true, mode: constants.COPYFILE_FICLONE });
      // A daemon with another home does not share our lock, and may have been quicker.
      if (!(await hasHash(path, hashes, project.hashes))) await replace(path, staged);
    } finally {
      await rm(staged, { recursive: true, force: true });
    }
  });
  return { path, hashes };
}

function pathIn(directory: string, { source, version, platform }: Build): string {
  return join(directory, source, version, platform);
}
