// What keeps a confined caller to the operator's own builds of the providers that are allowed.

import { realpath } from "node:fs/promises";
import { dirname } from "node:path";
import { displayProvider, type ProviderSource, parseProviderSource } from "../../addresses/index.js";
import { OutOfBounds } from "../../confinement/index.js";
import { installedPath, type Site } from "../project.js";
import { matchesAny } from "../provider-pattern.js";

export function requirePermitted({ boundary }: Site, source: ProviderSource): void {
  if (!boundary) return;
  // A source may come from a state or a plan that the caller wrote.
  if (parseProviderSource(source) === source && matchesAny(boundary.allowances.providers, source)) return;
  throw new OutOfBounds(
    `Remote callers may not use ${displayProvider(source)}. The daemon's "allow-provider" setting can allow it.`,
  );
}

/** What a caller's own mirror offers could be any program, and would stay in the cache under the provider's name. */
export function refuseOwnMirror({ boundary }: Site): void {
  if (!boundary) return;
  throw new OutOfBounds(`Remote callers may not choose a mirror. The daemon's "cli-config" setting can name one.`);
}

/**
 * Where a provider's installed files are, if they can be trusted. A lock file proves nothing about a confined caller's,
 * since both may have been uploaded. But an upload has no links, so only `placePackage` can have made one that leaves it.
 */
export async function trustedPackage(site: Site, source: ProviderSource, version: string): Promise<string | undefined> {
  const path = installedPath(site, source, version);
  if (!site.boundary) return path;
  const isLinkOut = site.boundary.contains(dirname(path)) && !site.boundary.contains(path);
  return isLinkOut ? realpath(path) : undefined;
}
