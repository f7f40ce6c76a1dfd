import { delimiter, join, resolve } from "node:path";
import type { ProviderSource } from "../../addresses/index.js";
import { parseVersion } from "../../config/index.js";
import { kindOf, listIfPresent } from "../files.js";
import type { Site } from "../project.js";
import type { Offer, Origin } from "./origin.js";
import { executableName } from "./package.js";

export function filesystemMirror(path: string): Origin {
  return { name: path, isRemote: false, offers: (source, platform) => offersIn(path, source, platform) };
}

/** The directories that are mirrors unless the CLI configuration says how to install. */
export function impliedMirrors({ directory, environment }: Site): string[] {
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
async function offersIn(mirror: string, source: ProviderSource, platform: string): Promise<Offer[]> {
  const offers: Offer[] = [];
  const [prefix, suffix] = [`${executableName(source)}_`, `_${platform}.zip`];
  for (const folder of await foldersOf(mirror, source)) {
    for (const name of await listIfPresent(folder)) {
      const packed = name.toLowerCase().startsWith(prefix) && name.endsWith(suffix);
      const version = parseVersion(packed ? name.slice(prefix.length, -suffix.length) : name);
      const path = packed ? join(folder, name) : join(folder, name, platform);
      if (version && (await kindOf(path)) === (packed ? "file" : "directory")) {
        offers.push({ version, find: async () => ({ path, kind: packed ? "zip" : "directory" }) });
      }
    }
  }
  return offers;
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
