import { resolve } from "node:path";
import type { ProviderSource } from "../../addresses/index.js";
import { formatVersionConstraints } from "../../config/index.js";
import { warning } from "../../diagnostics/index.js";
import type { InstallMethod } from "../cli-config-methods.js";
import type { Oversight } from "../events.js";
import { PLATFORM, type Project } from "../project.js";
import { refuseOwnMirror, trustedPackage } from "./confined.js";
import { LOCK_FILE, type LockedProvider, lockedProvider, writeLockFile } from "./lock-file.js";
import type { Build, Origin, RemotePackage } from "./origin.js";
import { originsFor } from "./origins.js";
import { describeOverride, overrideOf } from "./overrides.js";
import { hasHash, type PackageHashes } from "./package.js";
import type { CachedPackage } from "./package-cache.js";
import { placePackage, requireLocked } from "./place-package.js";
import { copyToPluginCache, findInPluginCache } from "./plugin-cache.js";
import { constraintsOf, findPackage, requireAllowed, selectVersion } from "./selection.js";
import { forEachProvider, type InstallResult, type Session } from "./session.js";

export type { InstallResult };

export interface InstallOptions extends Oversight {
  /** Choose the newest allowed versions, whatever the lock file says. */
  readonly upgrade?: boolean | undefined;
  /** `-lockfile=readonly`: a change to its selections is an error. */
  readonly readonlyLockFile?: boolean | undefined;
  /** `-plugin-dir`: search these mirrors and no others. */
  readonly pluginDirectories?: readonly string[] | undefined;
}

/** The provider part of `init`. It never rejects for a user's mistake, and after an error the lock file is as it was. */
export function installProviders(project: Project, options: InstallOptions = {}): Promise<InstallResult> {
  return forEachProvider(project, options, {
    each: (session, source) => install(session, options, source),
    record: (session, providers) => record(session, options, providers),
  });
}

async function install(
  session: Session,
  options: InstallOptions,
  source: ProviderSource,
): Promise<LockedProvider | undefined> {
  const { project, config, lockFile, diagnostics, emit } = session;
  const previous = lockFile.providers.get(source);
  const override = overrideOf(source, config, project.environment);
  if (override) {
    diagnostics.push(describeOverride(source, override));
    return previous;
  }

  const constraints = constraintsOf(project, source);
  emit?.({ kind: "finding", source, constraints: formatVersionConstraints(constraints) });
  const locked = options.upgrade ? undefined : previous;
  if (locked) requireAllowed(locked, constraints);
  const origins = (): Promise<Origin[]> => originsFor(session, methodsOf(session, options), source);
  const searched = locked ? undefined : await origins();
  const version = locked?.version ?? (await selectVersion(searched ?? [], { source, platform: PLATFORM }, constraints));
  if (previous?.version !== version && options.readonlyLockFile) {
    throw new Error(`${LOCK_FILE} does not select ${source} ${version}, and -lockfile=readonly forbids changing it.`);
  }

  const known = previous?.version === version ? previous.hashes : [];
  const present = await trustedPackage(project, source, version);
  if (present && (await hasHash(present, known, project.hashes))) {
    emit?.({ kind: "reused", source, version });
    return lockedProvider(source, version, constraints, known);
  }
  emit?.({ kind: "installing", source, version });
  const learned = await installBuild(
    session,
    searched ?? (await origins()),
    { source, version, platform: PLATFORM },
    known,
  );
  return lockedProvider(source, version, constraints, [...known, ...learned]);
}

function methodsOf({ project, config }: Session, options: InstallOptions): readonly InstallMethod[] | undefined {
  if (!options.pluginDirectories?.length) return config.installation?.methods;
  refuseOwnMirror(project);
  return options.pluginDirectories.map((path) => ({
    kind: "filesystem_mirror",
    path: resolve(project.directory, path),
  }));
}

/** Gives the hashes that belong in the lock file. A locked package that is in a cache needs no network. */
async function installBuild(
  session: Session,
  origins: readonly Origin[],
  build: Build,
  locked: readonly string[],
): Promise<string[]> {
  const { project, config, cache, signal, emit } = session;
  const { pluginCache } = config;
  const check = (hashes: PackageHashes): void => requireLocked(build, hashes, locked);
  const link = async (cached: CachedPackage): Promise<string> => {
    check(cached.hashes);
    const { path } = pluginCache ? await copyToPluginCache(project, pluginCache, build, cached, signal) : cached;
    return placePackage(project, build, { kind: "directory", path }, () => {}, signal);
  };
  const installed = (hash: string, remote?: RemotePackage): string[] => {
    emit?.({ kind: "installed", ...build, signingKey: remote?.signingKey });
    return [hash, ...(remote?.releaseHashes ?? [])];
  };

  if (origins.some(({ isRemote }) => isRemote)) {
    const shared = pluginCache ? await findInPluginCache(project, pluginCache, build, locked) : undefined;
    const cached = shared ?? (await cache.find(build, locked));
    if (cached) return installed(await link(cached));
  }
  const found = await findPackage(origins, build);
  if (found.kind === "remote") return installed(await link(await cache.obtain(build, found)), found);
  // Unpacked in the upload, it could not be told from the caller's own files.
  if (found.kind === "zip" && project.boundary) return installed(await link(await cache.adopt(build, found.path)));
  return installed(await placePackage(project, build, found, check, signal));
}

/** As in Terraform, a change of constraints alone is not worth a change to the file. */
async function record(
  { project, lockFile, diagnostics }: Session,
  options: InstallOptions,
  providers: readonly LockedProvider[],
): Promise<InstallResult["lockFile"]> {
  const isRecorded = ({ source, version, hashes }: LockedProvider): boolean => {
    const entry = lockFile.providers.get(source);
    return entry?.version === version && entry.hashes.length === hashes.length;
  };
  if (providers.length === lockFile.providers.size && providers.every(isRecorded)) return "unchanged";
  if (options.readonlyLockFile) {
    const fix = 'Run "furrow init" without -lockfile=readonly to update it.';
    if (providers.length < lockFile.providers.size) {
      throw new Error(`${LOCK_FILE} names providers that are no longer needed. ${fix}`);
    }
    diagnostics.push(warning("The lock file is out of date", `${LOCK_FILE} lacks hashes. ${fix}`));
    return "unchanged";
  }
  await writeLockFile(project.directory, lockFile.header, providers);
  return lockFile.exists ? "updated" : "created";
}
