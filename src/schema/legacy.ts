import { hasDynamic, memoize, nullValue, objectValue, unknownValue, type Value } from "../values/index.js";
import type { BlockSchema, NestedBlockSchema } from "./block-schema.js";
import { absentBlocks } from "./empty-value.js";
import { impliedType } from "./implied-type.js";
import { blockSequence, isSingular, mapChildren, mapMembers } from "./nesting.js";
import { type Member, membersOf } from "./shape.js";

/**
 * Mends the blocks of an object from the legacy SDK, which gives null for no blocks and may leave blocks unknown. Null
 * becomes empty, and unknown becomes one block of unknowns. The value has no marks.
 */
export function normalizeLegacyObject(block: BlockSchema, value: Value): Value {
  if (value.kind === "null") return nullValue(impliedType(block));
  if (value.kind === "unknown") return placeholderObject(block);
  return mapMembers(value, legacyBlocks(block), (held, { name }) => {
    const nested = block.blocks.get(name);
    return nested ? normalizeBlocks(nested, held) : held;
  });
}

/** That SDK has neither maps of blocks nor dynamic types, so those came from elsewhere and are left alone. */
const legacyBlocks = memoize((block: BlockSchema): readonly Member[] =>
  [...membersOf(block).values()].filter(
    ({ attribute, children, type }) => !attribute && children?.nesting !== "map" && !hasDynamic(type),
  ),
);

function normalizeBlocks(nested: NestedBlockSchema, value: Value): Value {
  if (value.kind === "null") return absentBlocks(nested);
  if (value.kind === "unknown") return placeholderBlocks(nested);
  const { nesting, block } = nested;
  return mapChildren({ nesting, shape: block }, value, (child) => normalizeLegacyObject(block, child));
}

const placeholderObject = memoize((block: BlockSchema): Value => {
  const entries = new Map<string, Value>();
  for (const [name, nested] of block.blocks) entries.set(name, placeholderBlocks(nested));
  for (const [name, attribute] of block.attributes) entries.set(name, unknownValue(attribute.type));
  return objectValue(entries);
});

function placeholderBlocks(nested: NestedBlockSchema): Value {
  if (nested.nesting === "map") return absentBlocks(nested);
  const object = placeholderObject(nested.block);
  return isSingular(nested.nesting) ? object : blockSequence(nested, [object]);
}
