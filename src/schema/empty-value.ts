import {
  EMPTY_OBJECT,
  EMPTY_TUPLE,
  listValue,
  mapValue,
  nullValue,
  objectValue,
  setValue,
  type Value,
} from "../values/index.js";
import type { BlockSchema, NestedBlockSchema } from "./block-schema.js";
import { impliedType, nestedBlockType } from "./implied-type.js";
import { memoize } from "./memoize.js";

/** The value of a block that sets nothing. */
export const emptyValue: (block: BlockSchema) => Value = memoize((block: BlockSchema): Value => {
  const entries = new Map<string, Value>();
  for (const [name, nested] of block.blocks) entries.set(name, absentBlocks(nested));
  for (const [name, attribute] of block.attributes) entries.set(name, nullValue(attribute.type));
  return objectValue(entries);
});

/** What a parent holds for a kind of block of which it has none. */
export const absentBlocks: (nested: NestedBlockSchema) => Value = memoize((nested: NestedBlockSchema): Value => {
  const element = impliedType(nested.block);
  const untyped = nestedBlockType(nested).kind === "dynamic";
  switch (nested.nesting) {
    case "single":
      return nullValue(element);
    case "group":
      return emptyValue(nested.block);
    case "list":
      return untyped ? EMPTY_TUPLE : listValue(element, []);
    case "map":
      return untyped ? EMPTY_OBJECT : mapValue(element, []);
    case "set":
      return setValue(element, []);
  }
});
