import { memoize, nullValue, type ObjectValue, objectValue, type Value } from "../values/index.js";
import type { BlockSchema, NestedBlockSchema } from "./block-schema.js";
import { impliedType } from "./implied-type.js";
import { blockMapping, blockSequence } from "./nesting.js";

/** The value of a block that sets nothing. */
export const emptyValue: (block: BlockSchema) => ObjectValue = memoize((block: BlockSchema): ObjectValue => {
  const entries = new Map<string, Value>();
  for (const [name, nested] of block.blocks) entries.set(name, absentBlocks(nested));
  for (const [name, attribute] of block.attributes) entries.set(name, nullValue(attribute.type));
  return objectValue(entries);
});

/** What a parent holds for a kind of block of which it has none. */
export const absentBlocks: (nested: NestedBlockSchema) => Value = memoize((nested: NestedBlockSchema): Value => {
  switch (nested.nesting) {
    case "single":
      return nullValue(impliedType(nested.block));
    case "group":
      return emptyValue(nested.block);
    case "list":
    case "set":
      return blockSequence(nested, []);
    case "map":
      return blockMapping(nested, new Map());
  }
});
