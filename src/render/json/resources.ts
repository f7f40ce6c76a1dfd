import { UNKNOWN_KEY } from "../../addresses/index.js";
import type { ModuleGroup } from "../module-groups.js";
import type { Located } from "../objects.js";
import { type Fields, listField } from "./fields.js";

/** The fields that name an instance, after its address. */
export function instanceFields({ address: { resource, key }, provider }: Located): Fields {
  const index = key === UNKNOWN_KEY ? { index_unknown: true } : { index: key };
  return { mode: resource.mode, type: resource.type, name: resource.name, ...index, provider_name: provider.source };
}

/** A module of `values` or `planned_values`. */
export function moduleJson<Item>(group: ModuleGroup<Item>, describe: (item: Item) => Fields): Fields {
  return {
    resources: listField(group.items, describe),
    address: group.address || undefined,
    child_modules: listField(group.children, (child) => moduleJson(child, describe)),
  };
}
