import { LANGUAGE_VERSION } from "../../config/index.js";
import type { ProviderSchemas } from "../../schema/index.js";
import type { State, StoredObject, StoredOutput } from "../../state/index.js";
import { RawJson, stringifyJson } from "../../values/index.js";
import { groupByModule } from "../module-groups.js";
import { decodeObject, objectsInOrder, schemaOf } from "../objects.js";
import { checksJson } from "./checks.js";
import { type Fields, mapField } from "./fields.js";
import { instanceFields, moduleJson } from "./resources.js";
import { plain, sensitiveParts, typeJson } from "./values.js";

const FORMAT_VERSION = "1.0";

/** What `show -json` prints for a state. Sensitive values are in clear. */
export function stateJson(state: State, schemas: ProviderSchemas): string {
  return stringifyJson(stateFields(state, schemas) ?? { format_version: FORMAT_VERSION });
}

/** Undefined for a state that holds nothing. */
export function stateFields(state: State, schemas: ProviderSchemas): Fields | undefined {
  if (state.objects.size === 0 && state.outputs.size === 0) return undefined;
  return {
    format_version: FORMAT_VERSION,
    terraform_version: LANGUAGE_VERSION,
    values: {
      outputs: mapField(state.outputs, ({ value, sensitive }) => ({
        sensitive,
        value: plain(value),
        type: typeJson(value.type),
      })),
      root_module: moduleJson(groupByModule(objectsInOrder(state)), (object) => objectFields(object, schemas)),
    },
    checks: checksJson(state.checks),
  };
}

function objectFields(object: StoredObject, schemas: ProviderSchemas): Fields {
  const value = decodeObject(object, schemaOf(object, schemas));
  return {
    address: object.address.text,
    ...instanceFields(object),
    schema_version: object.schemaVersion,
    values: plain(value),
    sensitive_values: sensitiveParts(value),
    identity_schema_version: object.identity?.schemaVersion,
    identity: object.identity && new RawJson(object.identity.json),
    depends_on: object.dependencies.length > 0 ? object.dependencies : undefined,
    tainted: object.tainted || undefined,
    deposed_key: object.deposedKey,
  };
}

/** What `output -json` prints, indented. Sensitive values are in clear. */
export function outputsJson(outputs: ReadonlyMap<string, StoredOutput>): string {
  const described = mapField(outputs, ({ value, sensitive }) => ({
    sensitive,
    type: typeJson(value.type),
    value: plain(value),
  }));
  return stringifyJson(described ?? {}, 2);
}
