import type { ResourceMode } from "../addresses/index.js";
import { sortedByKey } from "../values/index.js";
import type { BlockSchema } from "./block-schema.js";
import { EMPTY_BLOCK, entriesOf, type Named } from "./builders.js";
import type { FunctionSignature, ProviderSchema, ResourceSchema } from "./provider-schema.js";

/** Resource types are listed under their mode: `managed`, `data` or `ephemeral`. */
export interface ProviderDefinition extends Partial<Readonly<Record<ResourceMode, Named<ResourceSchema>>>> {
  readonly config?: BlockSchema | undefined;
  readonly meta?: BlockSchema | undefined;
  readonly functions?: Named<FunctionSignature> | undefined;
}

/** A provider's schema whose parts are all at hand. */
export function staticSchema(definition: ProviderDefinition): ProviderSchema {
  const resources = {
    managed: sortedByKey(entriesOf(definition.managed ?? [])),
    data: sortedByKey(entriesOf(definition.data ?? [])),
    ephemeral: sortedByKey(entriesOf(definition.ephemeral ?? [])),
  };
  return {
    config: definition.config ?? EMPTY_BLOCK,
    meta: definition.meta,
    functions: sortedByKey(entriesOf(definition.functions ?? [])),
    resource: (mode: ResourceMode, type: string): ResourceSchema | undefined => resources[mode].get(type),
    resourceTypes: (mode: ResourceMode): Iterable<string> => resources[mode].keys(),
  };
}

/** The provider's own schemas and those of the given resource types, where it has them. Functions are left out. */
export function schemaSubset(
  schema: ProviderSchema,
  used: Iterable<{ readonly mode: ResourceMode; readonly type: string }>,
): ProviderSchema {
  const kept: Record<ResourceMode, Map<string, ResourceSchema>> = {
    managed: new Map(),
    data: new Map(),
    ephemeral: new Map(),
  };
  for (const { mode, type } of used) {
    const resource = schema.resource(mode, type);
    if (resource) kept[mode].set(type, resource);
  }
  return staticSchema({ config: schema.config, meta: schema.meta, ...kept });
}
