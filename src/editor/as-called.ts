import type { Configuration } from "../config/index.js";
import type { EngineContext } from "../engine/index.js";
import { EMPTY_BODY } from "../hcl/index.js";

/** A module with neither a backend nor a provider's settings may be one that others call, and is taken as such. */
export function asCalled(root: Configuration): Pick<EngineContext, "configuration" | "mayBeCalled"> {
  const { module } = root;
  const isRoot = root.stack || module.backend || [...module.providers.values()].some(({ empty }) => !empty);
  if (isRoot) return { configuration: root };

  const providers = new Map(module.providers);
  for (const [localName, { source, range, configurationAliases }] of module.requiredProviders) {
    for (const alias of configurationAliases) {
      const passed = { localName, alias, source, forEach: undefined, body: EMPTY_BODY, empty: true };
      providers.set(`${localName}.${alias}`, { ...passed, range: range ?? EMPTY_BODY.range });
    }
  }
  return { configuration: { ...root, module: { ...module, providers } }, mayBeCalled: true };
}
