import { rename, rm } from "node:fs/promises";
import { posix } from "node:path";
import { type InstalledModule, type ReachedCall, sourceKind } from "../../config/index.js";
import { type Diagnostics, error, hasErrors, messageOf } from "../../diagnostics/index.js";
import { cliConfigFor } from "../cli-config.js";
import type { Oversight } from "../events.js";
import { exclusively } from "../exclusive.js";
import { Network } from "../network/network.js";
import { FETCHING_DIRECTORY, type Project } from "../project.js";
import { readManifest, writeManifest } from "./manifest.js";
import { type StagedModule, Staging, shownSource } from "./staging.js";
import { type Load, packagePath, type Survey, survey } from "./survey.js";

export interface ModuleOptions extends Oversight {
  readonly load: Load;
  /** Fetch every module again, at the newest version that is allowed. */
  readonly upgrade?: boolean | undefined;
}

type Root = Pick<Project, "directory" | "environment" | "boundary" | "maxDownloadMb" | "cacheDirectory">;

const FETCHES_AT_ONCE = 8;

/**
 * Fetches the modules that the configuration calls, and lists them in `modules.json`. Gives no diagnostics unless it
 * fails. A module that cannot be fetched stays as it was.
 */
export async function installModules(root: Root, options: ModuleOptions): Promise<Diagnostics> {
  try {
    let found = survey(root, options.load, () => options.upgrade === true);
    if (found.wanted.length > 0 && !hasErrors(found.diagnostics)) {
      const name = packagePath(root, "");
      found = await exclusively(root.cacheDirectory, name, options.signal, () => fetchAll(root, options));
    }
    if (hasErrors(found.diagnostics)) return found.diagnostics;
    await writeManifest(root, recordsOf(found, await readManifest(root)));
    return [];
  } catch (thrown) {
    const detail = options.signal?.aborted ? "The installation was cancelled." : messageOf(thrown);
    return [error("Cannot install modules", detail)];
  }
}

/** In rounds, since what a module calls shows only once it is there. */
async function fetchAll(root: Root, options: ModuleOptions): Promise<Survey> {
  const problems: Diagnostics = [];
  const config = await cliConfigFor(root, problems);
  if (hasErrors(problems)) return { present: [], wanted: [], diagnostics: problems };

  const network = new Network(root, config, options);
  const scratch = packagePath(root, FETCHING_DIRECTORY);
  const staging = new Staging(root, scratch, network, options);
  const fetched = new Set<string>();
  const clear = (): Promise<void> => rm(scratch, { recursive: true, force: true });
  try {
    await clear();
    for (;;) {
      const found = survey(root, options.load, (key) => options.upgrade === true && !fetched.has(key));
      const wanted = found.wanted.filter(({ key }) => !fetched.has(key));
      if (wanted.length === 0 || hasErrors(found.diagnostics)) return found;
      const staged = await stageAll(staging, wanted, found.diagnostics);
      options.signal?.throwIfAborted();
      await place(root, staged, options);
      if (hasErrors(found.diagnostics)) return found;
      for (const key of staged.keys()) fetched.add(key);
    }
  } finally {
    await Promise.all([network.close(), clear()]);
  }
}

async function stageAll(
  staging: Staging,
  wanted: readonly ReachedCall[],
  diagnostics: Diagnostics,
): Promise<Map<string, StagedModule>> {
  const staged = new Map<string, StagedModule>();
  const queue = wanted.values();
  const work = async (): Promise<void> => {
    for (const reached of queue) {
      try {
        staged.set(reached.key, await staging.stage(reached));
      } catch (thrown) {
        // The range is the block's first line, since that of its source may show a password.
        diagnostics.push(error(`Cannot install module.${reached.call.name}`, messageOf(thrown), reached.call.range));
      }
    }
  };
  await Promise.all(Array.from({ length: FETCHES_AT_ONCE }, work));
  return staged;
}

/** A module is unlisted while it is replaced, so that a crash cannot leave new files under an old source's name. */
async function place(root: Root, staged: ReadonlyMap<string, StagedModule>, { emit }: Oversight): Promise<void> {
  const manifest = await readManifest(root);
  for (const key of manifest.keys()) {
    const names = key.split(".");
    if (names.some((_, index) => staged.has(names.slice(0, index + 1).join(".")))) manifest.delete(key);
  }
  await writeManifest(root, manifest);
  for (const [key, { path, record }] of staged) {
    await rm(packagePath(root, key), { recursive: true, force: true });
    await rename(path, packagePath(root, key));
    manifest.set(key, record);
  }
  await writeManifest(root, manifest);
  for (const [key, { record }] of staged) {
    emit?.({ kind: "module", step: "installed", key, ...record, source: shownSource(record.source) });
  }
}

/** Furrow finds a local module by its path, but Terraform wants it listed too. */
function recordsOf({ present }: Survey, manifest: ReadonlyMap<string, InstalledModule>): Map<string, InstalledModule> {
  const records = new Map<string, InstalledModule>();
  for (const { key, call, directory = "" } of present) {
    const record =
      sourceKind(call.source) === "local"
        ? { source: canonicalPath(call.source), version: undefined, directory }
        : manifest.get(key);
    if (record) records.set(key, record);
  }
  return records;
}

function canonicalPath(source: string): string {
  const path = posix.normalize(source.replaceAll("\\", "/")).replace(/\/$/, "");
  return path.startsWith("../") ? path : `./${path}`;
}
