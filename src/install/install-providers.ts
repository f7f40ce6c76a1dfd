import { resolve } from "node:path";
import { BUILT_IN_PROVIDER, type ProviderSource } from "../addresses/index.js";
import { formatVersionConstraints } from "../config/index.js";
import { type Diagnostic, type Diagnostics, error, hasErrors, messageOf, warning } from "../diagnostics/index.js";
import { compareText } from "../values/index.js";
import { type CliConfig, type InstallMethod, readCliConfig } from "./cli-config.js";
import {
  LOCK_FILE,
  type LockedProvider,
  type LockFile,
  lockedProvider,
  readLockFile,
  writeLockFile,
} from "./lock-file.js";
import { searchMirrors } from "./mirrors.js";
import { unsupportedOverride } from "./overrides.js";
import { packageHash } from "./package.js";
import { placePackage } from "./place-package.js";
import { installedPath, type Project } from "./project.js";
import { constraintsOf, requireAllowed, selectPackage } from "./selection.js";

export interface InstallOptions {
  /** Choose the newest allowed versions, whatever the lock file says. */
  readonly upgrade?: boolean | undefined;
  /** `-lockfile=readonly`: a selection that the lock file lacks is an error. */
  readonly readonlyLockFile?: boolean | undefined;
  /** `-plugin-dir`: search these mirrors and no others. */
  readonly pluginDirectories?: readonly string[] | undefined;
  readonly emit?: ((event: InstallEvent) => void) | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** Each provider is `finding`, then either `reused`, or `installing` and `installed`, unless it fails. */
export type InstallEvent =
  | { readonly kind: "finding"; readonly source: ProviderSource; readonly constraints: string }
  | { readonly kind: "reused" | "installing" | "installed"; readonly source: ProviderSource; readonly version: string };

export interface InstallResult {
  readonly diagnostics: readonly Diagnostic[];
  /** The selected providers. Empty after an error. */
  readonly providers: readonly LockedProvider[];
  readonly lockFile: "created" | "updated" | "unchanged";
}

interface Installation {
  readonly project: Project;
  readonly options: InstallOptions;
  readonly config: CliConfig;
  readonly lockFile: LockFile;
  readonly diagnostics: Diagnostics;
}

/** The provider part of `init`. It never rejects for a user's mistake, and after an error the lock file is as it was. */
export async function installProviders(project: Project, options: InstallOptions = {}): Promise<InstallResult> {
  const diagnostics: Diagnostics = [];
  const failed: InstallResult = { diagnostics, providers: [], lockFile: "unchanged" };
  try {
    const config = await readCliConfig(project.directory, project.environment, diagnostics);
    const lockFile = await readLockFile(project.directory, diagnostics);
    if (hasErrors(diagnostics)) return failed;

    const installation = { project, options, config, lockFile, diagnostics };
    const providers = await installAll(installation);
    if (hasErrors(diagnostics)) return failed;
    return { diagnostics, providers, lockFile: await record(installation, providers) };
  } catch (thrown) {
    diagnostics.push(error("Cannot install providers", messageOf(thrown)));
    return failed;
  }
}

async function installAll(installation: Installation): Promise<LockedProvider[]> {
  const { project, options, diagnostics } = installation;
  const providers: LockedProvider[] = [];
  for (const source of [...project.requirements.keys()].sort(compareText)) {
    if (options.signal?.aborted) break;
    try {
      if (source !== BUILT_IN_PROVIDER) providers.push(await install(installation, source));
    } catch (thrown) {
      if (!options.signal?.aborted) diagnostics.push(error("Cannot install a provider", messageOf(thrown)));
    }
  }
  if (options.signal?.aborted) throw new Error("The installation was cancelled.");
  return providers;
}

async function install(installation: Installation, source: ProviderSource): Promise<LockedProvider> {
  const { project, options, config, lockFile, diagnostics } = installation;
  const constraints = constraintsOf(project, source);
  options.emit?.({ kind: "finding", source, constraints: formatVersionConstraints(constraints) });
  const override = unsupportedOverride(source, config, project.environment);
  if (override) throw new Error(override);

  const previous = lockFile.providers.get(source);
  const locked = options.upgrade ? undefined : previous;
  const reuse = ({ version, hashes }: LockedProvider): LockedProvider => {
    options.emit?.({ kind: "reused", source, version });
    return lockedProvider(source, version, constraints, hashes);
  };
  if (locked) requireAllowed(locked, constraints);
  if (locked && (await isInstalled(project, locked))) return reuse(locked);

  const search = await searchMirrors(project, methodsOf(installation), source);
  const selected = selectPackage(source, search, constraints, locked);
  const version = selected.version.text;
  const same = previous?.version === version ? previous : undefined;
  if (!same && options.readonlyLockFile) {
    throw new Error(`${LOCK_FILE} does not select ${source} ${version}, and -lockfile=readonly forbids changing it.`);
  }
  if (!locked && search.skippedNetwork) {
    const detail = `Furrow cannot ask registries or network mirrors yet, so there may be a newer ${source} than ${version}.`;
    diagnostics.push(warning("Only filesystem mirrors were searched", detail));
  }
  if (same && !locked && (await isInstalled(project, same))) return reuse(same);

  options.emit?.({ kind: "installing", source, version });
  const knownHashes = same?.hashes ?? [];
  const hash = await placePackage(project, source, selected, knownHashes, options.signal);
  options.emit?.({ kind: "installed", source, version });
  return lockedProvider(source, version, constraints, [...knownHashes, hash]);
}

function methodsOf({ project, options, config }: Installation): readonly InstallMethod[] | undefined {
  if (!options.pluginDirectories?.length) return config.methods;
  return options.pluginDirectories.map((path) => ({
    kind: "filesystem_mirror",
    path: resolve(project.directory, path),
    include: [],
    exclude: [],
  }));
}

async function isInstalled(project: Project, { source, version, hashes }: LockedProvider): Promise<boolean> {
  const hash = await packageHash(installedPath(project, source, version), project.hashes).catch(() => "");
  return hashes.includes(hash);
}

/** As in Terraform, a change of constraints alone is not worth a change to the file. */
async function record(
  installation: Installation,
  providers: readonly LockedProvider[],
): Promise<InstallResult["lockFile"]> {
  const { project, options, lockFile, diagnostics } = installation;
  const isRecorded = ({ source, version, hashes }: LockedProvider): boolean => {
    const entry = lockFile.providers.get(source);
    return entry?.version === version && entry.hashes.length === hashes.length;
  };
  if (providers.length === lockFile.providers.size && providers.every(isRecorded)) return "unchanged";
  if (options.readonlyLockFile) {
    const detail = `${LOCK_FILE} lacks hashes, or names providers that are no longer needed. Run "furrow init" without -lockfile=readonly to update it.`;
    diagnostics.push(warning("The lock file is out of date", detail));
    return "unchanged";
  }
  await writeLockFile(project.directory, lockFile.header, providers);
  return lockFile.exists ? "updated" : "created";
}
