import { decodeFlatmap, decodeJson, type Flatmap, parseJson, unknownAsNull, type Value } from "../values/index.js";
import type { BlockSchema } from "./block-schema.js";
import { impliedType } from "./implied-type.js";
import { normalizeLegacyObject } from "./legacy.js";

/** Reads an object as a state holds it. It throws a `CodecError` or a `JsonSyntaxError` if the object does not fit. */
export function decodeStoredObject(
  block: BlockSchema,
  attributes: { readonly json: string } | { readonly flatmap: Flatmap },
): Value {
  const type = impliedType(block);
  if ("json" in attributes) return decodeJson(parseJson(attributes.json), type);
  // A failed apply of old could leave unknown values behind.
  return normalizeLegacyObject(block, unknownAsNull(decodeFlatmap(attributes.flatmap, type)));
}
