import { BUILT_IN_PROVIDER, type ProviderSource } from "../addresses/index.js";
import type { Configuration } from "./module.js";

/** The configuration and all that it calls, each caller before its children. */
export function allModules(configuration: Configuration): Configuration[] {
  const all = [configuration];
  for (const { children } of all) for (const child of children.values()) all.push(child);
  return all;
}

/** The plugins that a configuration needs, each with the distinct version constraints that its modules write. */
export function providerRequirements(configuration: Configuration): Map<ProviderSource, string[]> {
  const requirements = new Map<ProviderSource, string[]>();
  for (const module of new Set(allModules(configuration).map(({ module }) => module))) {
    for (const { source, constraints } of module.requiredProviders.values()) {
      if (source === BUILT_IN_PROVIDER) continue;
      requirements.set(source, [...new Set([...(requirements.get(source) ?? []), ...constraints])]);
    }
  }
  return requirements;
}
