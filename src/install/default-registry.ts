import { DEFAULT_REGISTRY, type ProviderSource, parseHost } from "../addresses/index.js";
import type { Environment } from "../providers/index.js";

export const OPENTOFU_REGISTRY = "registry.opentofu.org";

/** The host that a source without one means, unless the directory has used another. Undefined if it is malformed. */
export function configuredRegistry({ FURROW_DEFAULT_REGISTRY }: Environment): string | undefined {
  return parseHost(FURROW_DEFAULT_REGISTRY || DEFAULT_REGISTRY);
}

/** Every host that a source without one can come to mean. */
export function defaultRegistries(environment: Environment): string[] {
  return [...new Set([configuredRegistry(environment) ?? DEFAULT_REGISTRY, DEFAULT_REGISTRY, OPENTOFU_REGISTRY])];
}

/**
 * The default registry that a directory has used so far, if it shows. `required` is what its configuration needs with
 * `assumed` as the default, and `recorded` is what its lock file or state names. The same name on another host is
 * another provider, so changing hosts would replace each one behind the user's back.
 */
export function keptRegistry(
  assumed: string,
  required: ReadonlySet<ProviderSource>,
  recorded: ReadonlySet<ProviderSource>,
): string | undefined {
  const unrecorded = [...required].filter((source) => source.startsWith(`${assumed}/`) && !recorded.has(source));
  return [DEFAULT_REGISTRY, OPENTOFU_REGISTRY].find((host) =>
    unrecorded.some((source) => {
      const twin = host + source.slice(assumed.length);
      return recorded.has(twin) && !required.has(twin);
    }),
  );
}
