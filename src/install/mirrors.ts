import { delimiter, join, resolve } from "node:path";
import type { ProviderSource } from "../addresses/index.js";
import { parseVersion, type Version } from "../config/index.js";
import type { InstallMethod } from "./cli-config.js";
import { kindOf, listIfPresent } from "./files.js";
import { executableName } from "./package.js";
import { PLATFORM, type Project } from "./project.js";
import { matchesAny } from "./provider-pattern.js";

/** A version of a provider for this platform, in a filesystem mirror. */
export interface MirroredPackage {
  readonly version: Version;
  readonly kind: "directory" | "zip";
  readonly path: string;
}

export interface Search {
  /** Those of an earlier mirror come first. */
  readonly packages: readonly MirroredPackage[];
  /** The directories that were searched. */
  readonly mirrors: readonly string[];
  /** Terraform would also have asked a registry or a network mirror. */
  readonly skippedNetwork: boolean;
}

/** Searches the mirrors that `methods` allow for this provider or, without any, the implied ones. */
export async function searchMirrors(
  project: Project,
  methods: readonly InstallMethod[] | undefined,
  source: ProviderSource,
): Promise<Search> {
  const allowed = methods?.filter(
    ({ include, exclude }) => (include.length === 0 || matchesAny(include, source)) && !matchesAny(exclude, source),
  );
  const mirrors = allowed?.flatMap((method) => ("path" in method ? [method.path] : [])) ?? impliedMirrors(project);
  const packages = (await Promise.all(mirrors.map((mirror) => packagesIn(mirror, source)))).flat();
  return { packages, mirrors, skippedNetwork: allowed ? allowed.length > mirrors.length : packages.length === 0 };
}

function impliedMirrors({ directory, environment }: Project): string[] {
  const inHome = (path: string): string[] => (environment.HOME ? [join(environment.HOME, path)] : []);
  const shared =
    process.platform === "darwin"
      ? [...inHome("Library"), "/Library"].map((base) => join(base, "Application Support/io.terraform/plugins"))
      : [
          ...(environment.XDG_DATA_HOME ? [environment.XDG_DATA_HOME] : inHome(".local/share")),
          ...(environment.XDG_DATA_DIRS || "/usr/local/share:/usr/share").split(delimiter).filter(Boolean),
        ].map((base) => join(base, "terraform/plugins"));
  return ["terraform.d/plugins", ...inHome(".terraform.d/plugins"), ...shared].map((path) => resolve(directory, path));
}

/** Under `HOST/NAMESPACE/TYPE`, a package is `VERSION/PLATFORM/` or `terraform-provider-TYPE_VERSION_PLATFORM.zip`. */
async function packagesIn(mirror: string, source: ProviderSource): Promise<MirroredPackage[]> {
  const packages: MirroredPackage[] = [];
  const [prefix, suffix] = [`${executableName(source)}_`, `_${PLATFORM}.zip`];
  for (const folder of await foldersOf(mirror, source)) {
    for (const name of await listIfPresent(folder)) {
      const packed = name.toLowerCase().startsWith(prefix) && name.endsWith(suffix);
      const version = parseVersion(packed ? name.slice(prefix.length, -suffix.length) : name);
      const path = packed ? join(folder, name) : join(folder, name, PLATFORM);
      if (version && (await kindOf(path)) === (packed ? "file" : "directory")) {
        packages.push({ version, path, kind: packed ? "zip" : "directory" });
      }
    }
  }
  return packages;
}

/** Sources are in lower case, but a mirror's folders may be spelled as the publisher spells them. */
async function foldersOf(mirror: string, source: ProviderSource): Promise<string[]> {
  let folders = [mirror];
  for (const part of source.split("/")) {
    const inner = folders.map(async (folder) =>
      (await listIfPresent(folder)).filter((name) => name.toLowerCase() === part).map((name) => join(folder, name)),
    );
    folders = (await Promise.all(inner)).flat();
  }
  return folders;
}
