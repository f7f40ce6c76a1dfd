import { type ProviderSource, providerConfig } from "../../addresses/index.js";
import { compareObjects, resourceOf } from "../select.js";
import type { State } from "../state.js";
import type { Edit } from "./edit.js";

/** Hands the objects of one provider to another, in the configuration with the same module, alias and key. */
export function replaceProvider(state: State, from: ProviderSource, to: ProviderSource): Edit {
  const objects = [...state.objects.values()].filter(({ provider }) => provider.source === from).sort(compareObjects);
  return {
    changes: objects.map((object) => {
      const { module, alias, key } = object.provider;
      return { kind: "put-object", object: { ...object, provider: providerConfig(module, to, alias, key) } };
    }),
    subjects: Array.from(new Set(objects.map(({ address }) => resourceOf(address))), (address) => ({ address })),
  };
}
