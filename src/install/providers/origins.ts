import type { ProviderSource } from "../../addresses/index.js";
import type { Diagnostics } from "../../diagnostics/index.js";
import type { InstallMethod } from "../cli-config-methods.js";
import type { Network } from "../network/network.js";
import { PLATFORM, type Site } from "../project.js";
import { matchesAny } from "../provider-pattern.js";
import { filesystemMirror, impliedMirrors } from "./filesystem-mirror.js";
import { networkMirror } from "./network-mirror.js";
import type { Origin } from "./origin.js";
import { registryOf } from "./registry.js";

export interface Surroundings {
  readonly project: Site;
  readonly network: Network;
  /** Gets registries' warnings. */
  readonly diagnostics: Diagnostics;
}

/**
 * Where a provider may come from, in order. Without `methods`, its registry is asked only if no implied mirror has it.
 * A confined caller has no implied mirrors, since the first of them is in its upload.
 */
export async function originsFor(
  { project, network, diagnostics }: Surroundings,
  methods: readonly InstallMethod[] | undefined,
  source: ProviderSource,
): Promise<Origin[]> {
  const registry = registryOf(source, network, diagnostics);
  if (!methods) {
    if (project.boundary) return [registry];
    const mirrors = impliedMirrors(project).map(filesystemMirror);
    const offers = await Promise.all(mirrors.map((mirror) => mirror.offers(source, PLATFORM)));
    return offers.flat().length > 0 ? mirrors : [registry];
  }
  return methods
    .filter(({ include = [] }) => include.length === 0 || matchesAny(include, source))
    .filter(({ exclude = [] }) => !matchesAny(exclude, source))
    .map((method) => {
      if (method.kind === "filesystem_mirror") return filesystemMirror(method.path);
      if (method.kind === "network_mirror") return networkMirror(method.url, network);
      if (method.kind === "direct") return registry;
      throw new Error(`The CLI configuration takes ${source} from an oci_mirror, which is not supported.`);
    });
}
