import { randomUUID } from "node:crypto";
import { messageOf } from "../../diagnostics/index.js";
import { blockSchema, impliedType, type ResourceSchema } from "../../schema/index.js";
import type { StoredAttributes } from "../../state/index.js";
import {
  DYNAMIC,
  DYNAMIC_NULL,
  decodeFlatmap,
  decodeJson,
  identical,
  mapType,
  nullValue,
  type ObjectType,
  objectType,
  objectValue,
  type Path,
  parseJson,
  STRING,
  stringValue,
  typesEqual,
  unknownAsNull,
  unknownValue,
  type Value,
} from "../../values/index.js";
import type { ApplyReply, ImportReply, ImportTarget, MoveRequest, PlanReply, ValueReply } from "../provider.js";
import { trimJson } from "../stored-attributes.js";
import { attributeOf, failure, NO_DIAGNOSTICS } from "./replies.js";

/** `terraform_data`: it keeps `input`, gives it back as `output`, and is replaced when `triggers_replace` changes. */
export const DATA_SCHEMA: ResourceSchema = {
  version: 0,
  block: blockSchema({
    attributes: {
      id: { type: STRING, computed: true },
      input: { type: DYNAMIC, optional: true },
      output: { type: DYNAMIC, computed: true },
      triggers_replace: { type: DYNAMIC, optional: true },
    },
  }),
};

const DATA_TYPE = impliedType(DATA_SCHEMA.block);
const NO_DATA = nullValue(DATA_TYPE);
const NEW_ID = unknownValue(STRING, { notNull: true });
const NO_PATHS: readonly Path[] = [];
const TRIGGERS: readonly Path[] = [[{ kind: "attribute", name: "triggers_replace" }]];

export function planData(prior: Value, proposed: Value): PlanReply {
  if (proposed.kind === "null") return planned(proposed, NO_PATHS);
  const input = attributeOf(proposed, "input");
  const triggers = attributeOf(proposed, "triggers_replace");

  if (prior.kind === "null" || !same(triggers, attributeOf(prior, "triggers_replace"))) {
    const output = input.kind === "null" ? DYNAMIC_NULL : unknownValue(input.type);
    return planned(dataObject(NEW_ID, input, output, triggers), prior.kind === "null" ? NO_PATHS : TRIGGERS);
  }
  if (same(input, attributeOf(prior, "input"))) return planned(proposed, NO_PATHS);
  // Unlike a new object's, this output is unknown even for a null input.
  return planned(dataObject(attributeOf(proposed, "id"), input, unknownValue(input.type), triggers), NO_PATHS);
}

export function applyData(planned: Value): ApplyReply {
  if (planned.kind === "null") return { value: planned, legacyTypeSystem: false, diagnostics: NO_DIAGNOSTICS };
  const id = attributeOf(planned, "id");
  const input = attributeOf(planned, "input");
  const output = attributeOf(planned, "output");
  const value = dataObject(
    id.kind === "unknown" ? stringValue(randomUUID()) : id,
    input,
    output.kind === "unknown" ? input : output,
    attributeOf(planned, "triggers_replace"),
  );
  return { value, legacyTypeSystem: false, diagnostics: NO_DIAGNOSTICS };
}

export function upgradeData(stored: StoredAttributes): ValueReply {
  try {
    return { value: decodeStored(stored, DATA_TYPE), diagnostics: NO_DIAGNOSTICS };
  } catch (thrown) {
    return failure(NO_DATA, "Unreadable stored object", `This is not a valid terraform_data: ${messageOf(thrown)}.`);
  }
}

export function importData(target: ImportTarget): ImportReply {
  if (!("id" in target)) {
    const { diagnostics } = failure(
      NO_DATA,
      "Unsupported import",
      "A terraform_data has no identity. Import it by id.",
    );
    return { objects: [], diagnostics };
  }
  const value = dataObject(stringValue(target.id), DYNAMIC_NULL, DYNAMIC_NULL, DYNAMIC_NULL);
  return { objects: [{ type: "terraform_data", value }], diagnostics: NO_DIAGNOSTICS };
}

const NULL_RESOURCE_TYPE = objectType([
  ["id", STRING],
  ["triggers", mapType(STRING)],
]);

/** Takes over a `null_resource`, from whichever registry. */
export function moveData({ sourceProvider, sourceType, attributes }: MoveRequest): ValueReply {
  if (!sourceProvider.endsWith("/hashicorp/null") || sourceType !== "null_resource") {
    const detail = `Only a null_resource of hashicorp/null can become a terraform_data, not a ${sourceType} of ${sourceProvider}.`;
    return failure(NO_DATA, "Unsupported move", detail);
  }
  try {
    const source = decodeStored(attributes, NULL_RESOURCE_TYPE);
    // What was written as `triggers = { ... }` is an object to `triggers_replace`, and another type would replace it.
    const map = attributeOf(source, "triggers");
    const triggers = map.kind === "map" ? objectValue(map.entries) : DYNAMIC_NULL;
    const value = dataObject(attributeOf(source, "id"), DYNAMIC_NULL, DYNAMIC_NULL, triggers);
    return { value, diagnostics: NO_DIAGNOSTICS };
  } catch (thrown) {
    return failure(NO_DATA, "Unreadable stored object", `This is not a valid null_resource: ${messageOf(thrown)}.`);
  }
}

function dataObject(id: Value, input: Value, output: Value, triggers: Value): Value {
  return objectValue(
    new Map<string, Value>().set("id", id).set("input", input).set("output", output).set("triggers_replace", triggers),
  );
}

function planned(value: Value, requiresReplace: readonly Path[]): PlanReply {
  return { value, requiresReplace, legacyTypeSystem: false, diagnostics: NO_DIAGNOSTICS };
}

/** A change of type is a change, even from one null to another. */
function same(a: Value, b: Value): boolean {
  return typesEqual(a.type, b.type) && identical(a, b);
}

function decodeStored(stored: StoredAttributes, type: ObjectType): Value {
  if ("json" in stored) return decodeJson(trimJson(parseJson(stored.json), type), type);
  return unknownAsNull(decodeFlatmap(stored.flatmap, type));
}
