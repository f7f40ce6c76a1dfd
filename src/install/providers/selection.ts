import type { ProviderSource } from "../../addresses/index.js";
import {
  compareVersions,
  formatVersionConstraints,
  newestSatisfying,
  parseVersion,
  parseVersionConstraints,
  satisfies,
  type VersionConstraint,
} from "../../config/index.js";
import type { Project } from "../project.js";
import { LOCK_FILE, type LockedProvider } from "./lock-file.js";
import type { Build, LocalPackage, Origin, RemotePackage } from "./origin.js";

// These throw errors whose messages are for users.

const VERSIONS_SHOWN = 10;

export function constraintsOf({ requirements }: Project, source: ProviderSource): VersionConstraint[] {
  return (requirements.get(source) ?? []).flatMap((text) => {
    const constraints = parseVersionConstraints(text);
    if (!constraints) throw new Error(`${JSON.stringify(text)} is not a valid version constraint for ${source}.`);
    return constraints;
  });
}

export function requireAllowed(locked: LockedProvider, constraints: readonly VersionConstraint[]): void {
  const version = parseVersion(locked.version);
  if (version && satisfies(version, constraints)) return;
  const wanted =
    constraints.length > 0 ? `"${formatVersionConstraints(constraints)}"` : "a version that is no prerelease";
  throw new Error(
    `${LOCK_FILE} selects ${locked.source} ${locked.version}, but the configuration asks for ${wanted}. Run "furrow init -upgrade" to select another version.`,
  );
}

/** The newest that is allowed, in any of the origins. */
export async function selectVersion(
  origins: readonly Origin[],
  { source, platform }: Omit<Build, "version">,
  constraints: readonly VersionConstraint[],
): Promise<string> {
  const offers = await Promise.all(origins.map((origin) => origin.offers(source, platform)));
  const versions = offers.flat().map(({ version }) => version);
  // Of versions that differ only in their build, the plain one.
  const newest = newestSatisfying(
    versions.toSorted((a, b) => b.build.length - a.build.length),
    constraints,
  );
  if (newest) return newest.text;

  const texts = [...new Set(versions.sort(compareVersions).map(({ text }) => text))];
  const known = `The ${texts.length > VERSIONS_SHOWN ? "newest" : "versions"} are ${texts.slice(-VERSIONS_SHOWN).join(", ")}.`;
  const matching = constraints.length > 0 ? ` that matches "${formatVersionConstraints(constraints)}"` : "";
  const hint = texts.length > 0 ? known : "Check its source in the required_providers of each module that uses it.";
  throw new Error(`There is no version of ${source}${matching} for ${platform}. ${hint} ${searched(origins)}`);
}

/** From the first origin that has it. Later ones are not asked. */
export async function findPackage(origins: readonly Origin[], build: Build): Promise<LocalPackage | RemotePackage> {
  const { source, version, platform } = build;
  for (const origin of origins) {
    const found = await (await origin.offers(source, platform)).find((offer) => offer.version.text === version)?.find();
    if (found) return found;
  }
  throw new Error(`There is no package of ${source} ${version} for ${platform}. ${searched(origins)}`);
}

function searched(origins: readonly Origin[]): string {
  if (origins.length === 0) return "The CLI configuration names no way to install it.";
  return `Searched: ${origins.map(({ name }) => name).join(", ")}.`;
}
