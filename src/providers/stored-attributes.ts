import { type BlockSchema, impliedType } from "../schema/index.js";
import type { StoredAttributes } from "../state/index.js";
import { type Json, parseJson, stringifyJson, type Type } from "../values/index.js";

/** Providers drop attributes without raising their schema's version, and then refuse objects that still have them. */
export function trimStored(attributes: StoredAttributes, block: BlockSchema): StoredAttributes {
  if (!("json" in attributes)) return attributes;
  const json = parseJson(attributes.json);
  const trimmed = trimJson(json, impliedType(block));
  return trimmed === json ? attributes : { json: stringifyJson(trimmed) };
}

/** Without the attributes that the type lacks, at any depth. Gives `json` itself if there are none. */
export function trimJson(json: Json, type: Type): Json {
  if (Array.isArray(json)) {
    if (type.kind !== "list" && type.kind !== "set") return json;
    const elements = json.map((element) => trimJson(element, type.element));
    return elements.some((element, index) => element !== json[index]) ? elements : json;
  }
  if (!(json instanceof Map) || (type.kind !== "object" && type.kind !== "map")) return json;

  let copy: Map<string, Json> | undefined;
  for (const [name, member] of json) {
    const memberType = type.kind === "object" ? type.attributes.get(name) : type.element;
    const trimmed = memberType && trimJson(member, memberType);
    if (trimmed === member) continue;
    copy ??= new Map(json);
    if (trimmed === undefined) copy.delete(name);
    else copy.set(name, trimmed);
  }
  return copy ?? json;
}
