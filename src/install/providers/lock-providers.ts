import { mkdir, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { type ProviderSource, parseProviderSource } from "../../addresses/index.js";
import { formatVersionConstraints } from "../../config/index.js";
import { error, messageOf } from "../../diagnostics/index.js";
import { type InstallMethod, parseMirrorUrl } from "../cli-config-methods.js";
import { defaultRegistries } from "../default-registry.js";
import type { Oversight } from "../events.js";
import { siblingOf } from "../files.js";
import { PLATFORM, type Project } from "../project.js";
import { refuseOwnMirror } from "./confined.js";
import { type LockedProvider, lockedProvider, writeLockFile } from "./lock-file.js";
import type { Build, LocalPackage } from "./origin.js";
import { originsFor } from "./origins.js";
import { stagePackage } from "./place-package.js";
import { constraintsOf, findPackage, requireAllowed, selectVersion } from "./selection.js";
import { forEachProvider, type InstallResult, type Session } from "./session.js";

export interface LockOptions extends Oversight {
  /** Such as `darwin_arm64`. This machine's, if there are none. */
  readonly platforms?: readonly string[];
  /** The addresses of the providers to lock. All, if there are none. */
  readonly providers?: readonly string[];
  /** At most one of these two takes the place of the providers' registries. */
  readonly filesystemMirror?: string;
  readonly networkMirror?: string;
}

/** `providers lock`: adds the hashes of packages for any platforms to the lock file, and installs nothing. */
export async function lockProviders(project: Project, options: LockOptions): Promise<InstallResult> {
  try {
    const method = methodOf(project, options);
    const platforms = platformsOf(options);
    return await forEachProvider({ ...project, requirements: chosenRequirements(project, options) }, options, {
      each: (session, source) => lock(session, method, source, platforms),
      record,
    });
  } catch (thrown) {
    return { diagnostics: [error("Cannot lock providers", messageOf(thrown))], providers: [], lockFile: "unchanged" };
  }
}

function methodOf(project: Project, { filesystemMirror, networkMirror }: LockOptions): InstallMethod {
  if (filesystemMirror || networkMirror) refuseOwnMirror(project);
  if (filesystemMirror && networkMirror) throw new Error("Give a filesystem mirror or a network mirror, not both.");
  if (filesystemMirror) return { kind: "filesystem_mirror", path: resolve(project.directory, filesystemMirror) };
  if (!networkMirror) return { kind: "direct" };
  const url = parseMirrorUrl(networkMirror);
  if (!url) throw new Error('The URL of a network mirror must start with "https://".');
  return { kind: "network_mirror", url };
}

function platformsOf({ platforms = [] }: LockOptions): string[] {
  const malformed = platforms.find((platform) => !/^[a-z0-9]+_[a-z0-9]+$/.test(platform));
  if (malformed !== undefined) throw new Error(`${JSON.stringify(malformed)} is not a platform, such as ${PLATFORM}.`);
  return platforms.length > 0 ? [...new Set(platforms)] : [PLATFORM];
}

function chosenRequirements(project: Project, { providers = [] }: LockOptions): Project["requirements"] {
  const { requirements, environment } = project;
  const chosen = providers.map((text) => {
    const meanings = defaultRegistries(environment).flatMap((registry) => parseProviderSource(text, registry) ?? []);
    const source = meanings.find((meaning) => requirements.has(meaning));
    if (!source) throw new Error(`${JSON.stringify(text)} is not a provider that the configuration needs.`);
    return source;
  });
  return new Map([...requirements].filter(([source]) => chosen.length === 0 || chosen.includes(source)));
}

async function lock(
  session: Session,
  method: InstallMethod,
  source: ProviderSource,
  platforms: readonly string[],
): Promise<LockedProvider> {
  const { project, config, lockFile, cache, emit } = session;
  const constraints = constraintsOf(project, source);
  emit?.({ kind: "finding", source, constraints: formatVersionConstraints(constraints) });
  const locked = lockFile.providers.get(source);
  if (locked) requireAllowed(locked, constraints);
  // What is downloaded here can be installed from the cache, so it must come from where the operator says.
  const methods = project.boundary ? config.installation?.methods : [method];
  const origins = await originsFor(session, methods, source);
  const version =
    locked?.version ?? (await selectVersion(origins, { source, platform: platforms[0] ?? PLATFORM }, constraints));

  const hashes = [locked?.hashes ?? []];
  for (const platform of platforms) {
    const build = { source, version, platform };
    const found = await findPackage(origins, build);
    if (found.kind !== "remote") hashes.push([await hashOf(session, build, found)]);
    else hashes.push([(await cache.obtain(build, found)).hashes[0]], found.releaseHashes);
    emit?.({ kind: "locked", ...build, signingKey: found.kind === "remote" ? found.signingKey : undefined });
  }
  return lockedProvider(source, version, constraints, hashes.flat());
}

async function hashOf({ project, signal }: Session, { source }: Build, local: LocalPackage): Promise<string> {
  const staged = siblingOf(join(project.cacheDirectory, "package"));
  try {
    await mkdir(project.cacheDirectory, { recursive: true });
    return (await stagePackage(project, source, local, staged, signal))[0];
  } finally {
    await rm(staged, { recursive: true, force: true });
  }
}

/** The entries of other providers stay. */
async function record(
  { project, lockFile }: Session,
  providers: readonly LockedProvider[],
): Promise<InstallResult["lockFile"]> {
  if (providers.every((each) => isDeepStrictEqual(each, lockFile.providers.get(each.source)))) return "unchanged";
  const all = new Map(lockFile.providers);
  for (const provider of providers) all.set(provider.source, provider);
  await writeLockFile(project.directory, lockFile.header, [...all.values()]);
  return lockFile.exists ? "updated" : "created";
}
