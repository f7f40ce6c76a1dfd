import type { ProviderSource } from "../addresses/index.js";
import {
  compareVersions,
  formatVersionConstraints,
  newestSatisfying,
  parseVersion,
  parseVersionConstraints,
  satisfies,
  type VersionConstraint,
} from "../config/index.js";
import { LOCK_FILE, type LockedProvider } from "./lock-file.js";
import type { MirroredPackage, Search } from "./mirrors.js";
import { PLATFORM, type Project } from "./project.js";

// These throw errors whose messages are for users.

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

/** The locked version, if there is one, or else the newest that is allowed. */
export function selectPackage(
  source: ProviderSource,
  search: Search,
  constraints: readonly VersionConstraint[],
  locked: LockedProvider | undefined,
): MirroredPackage {
  const versions = search.packages.map(({ version }) => version).sort(compareVersions);
  // Of versions that differ only in their build, the plain one.
  const newest = newestSatisfying(
    versions.toSorted((a, b) => b.build.length - a.build.length),
    constraints,
  );
  const wanted = locked?.version ?? newest?.text;
  const selected = search.packages.find(({ version }) => version.text === wanted);
  if (selected) return selected;

  const matching = constraints.length > 0 ? ` that matches "${formatVersionConstraints(constraints)}"` : "";
  const sought = locked
    ? `${source} ${locked.version}, which ${LOCK_FILE} selects,`
    : `a version of ${source}${matching}`;
  const sentences = [
    `No filesystem mirror has ${sought} for ${PLATFORM}.`,
    versions.length > 0 && `They have ${[...new Set(versions.map(({ text }) => text))].join(", ")}.`,
    search.mirrors.length > 0 ? `Searched: ${search.mirrors.join(", ")}.` : "The CLI configuration names none for it.",
    search.skippedNetwork &&
      "Furrow cannot download from registries or network mirrors yet: put the provider in a filesystem mirror.",
  ];
  throw new Error(sentences.filter(Boolean).join(" "));
}
