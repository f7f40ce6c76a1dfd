import { existsSync } from "node:fs";
import { join, posix, resolve } from "node:path";
import { type CallVisitor, type ReachedCall, sourceKind } from "../../config/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { isWithin } from "../files.js";
import { dataDirectory, type Site } from "../project.js";

/** Loads the configuration, as far as the visitor lets it. */
export type Load = (visit: CallVisitor, diagnostics: Diagnostics) => void;

/** The calls that can be seen with what is installed so far. */
export interface Survey {
  /** Those whose modules are in place. */
  readonly present: readonly ReachedCall[];
  /** Those whose modules have to be fetched. What they call cannot be seen yet. */
  readonly wanted: readonly ReachedCall[];
  readonly diagnostics: Diagnostics;
}

/** `isOld` tells which of the installed modules are wanted all the same. */
export function survey(site: Site, load: Load, isOld: (key: string) => boolean): Survey {
  const present: ReachedCall[] = [];
  const wanted: ReachedCall[] = [];
  const diagnostics: Diagnostics = [];
  /** The fetched modules that are in place, by key. */
  const packages = new Map<string, ReachedCall>();
  const packagesAbove = (key: string): ReachedCall[] =>
    Array.from(key.matchAll(/\./g)).flatMap(({ index }) => packages.get(key.slice(0, index)) ?? []);

  load((reached) => {
    const { key, call, directory } = reached;
    const refuse = (summary: string, detail: string): false => {
      diagnostics.push(error(summary, detail, call.range));
      return false;
    };
    const above = packagesAbove(key);
    const path = directory === undefined ? undefined : resolve(site.directory, directory);
    if (sourceKind(call.source) === "local") {
      const owner = above.at(-1);
      if (owner && path && !isWithin(packagePath(site, owner.key), path)) {
        const detail = `module.${call.name} is in the package of module.${owner.call.name}, and its path leads out of that.`;
        return refuse("Module outside its package", detail);
      }
    } else if (above.some((outer) => outer.call.source === call.source && outer.call.version === call.version)) {
      return refuse("Module calls itself", "A module that leads here has this source, so the calls would never end.");
    } else if (posix.basename(key) !== key || key.startsWith(".")) {
      return refuse("Unusable module name", "A fetched module's name is also that of a folder, and this cannot be.");
    } else if (!path || site.boundary?.contains(path) === false || !existsSync(path) || isOld(key)) {
      wanted.push(reached);
      return false;
    } else packages.set(key, reached);
    present.push(reached);
    return true;
  }, diagnostics);
  return { present, wanted, diagnostics };
}

export function packagePath(site: Site, key: string): string {
  return join(dataDirectory(site), "modules", key);
}
