import { posix } from "node:path";
import { DEFAULT_REGISTRY } from "../../addresses/index.js";

/** A directory beside the caller; a versioned package in a registry; or anything else that must be fetched. */
export type SourceKind = "local" | "registry" | "remote";

const REGISTRY = /^(?:([^/@]+\.[^/@]+)\/)?\w[\w-]*\/\w[\w-]*\/[0-9a-z]+(?:\/\/[^?]*)?$/;
const REMOTE = /^(?:[a-z0-9]+::|[a-z][a-z0-9+.-]*:\/\/|\/|[\w.-]+@[^:/]+:|[\w-]+(?:\.[\w-]+)+\/)/i;

/** Undefined if the text is no module source at all. */
export function sourceKind(source: string): SourceKind | undefined {
  if (/^\.\.?[/\\]/.test(source)) return "local";
  const registry = REGISTRY.exec(source);
  if (registry && registry[1] !== "github.com" && registry[1] !== "bitbucket.org") return "registry";
  return REMOTE.test(source) ? "remote" : undefined;
}

/** The clean path of a directory that is given relative to another. */
export function joinDirectory(base: string, relative: string): string {
  return posix.join(base, relative.replaceAll("\\", "/")).replace(/(?<=.)\/$/, "");
}

/** Whether two sources name one package. Installers record a source in full, where a call may use a shorthand. */
export function sameSource(a: string, b: string): boolean {
  return essence(a) === essence(b);
}

function essence(source: string): string {
  const [location = "", query = ""] = source.split("?");
  const path = location
    .replace(/^[a-z0-9]+::/i, "")
    .replace(/^[a-z][a-z0-9+.-]*:\/\//i, "")
    .replace(/^[\w.-]+@([^:/]+)[:/]/, "$1/")
    .replace(/\.git(?=\/|$)/, "")
    .replace(new RegExp(`^(${DEFAULT_REGISTRY}|registry.opentofu.org)/`, "i"), "")
    .replace(/^([^/]+)\.(s3[^/]*\.amazonaws\.com)/, "$2/$1")
    .replace(/^s3[.-]([^/]+\.amazonaws\.com)/, "s3-$1")
    .replace(/^[^/]+\.[^/]+/, (host) => host.toLowerCase());
  const parameters = new URLSearchParams(query);
  parameters.sort();
  return `${joinDirectory(".", path)}?${parameters}`;
}
