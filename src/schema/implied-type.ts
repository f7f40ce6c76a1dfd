import { DYNAMIC, hasDynamic, memoize, type ObjectType, objectType, type Type } from "../values/index.js";
import type { AttributeSchema, BlockSchema, NestedAttributes, NestedBlockSchema } from "./block-schema.js";

/** The type of the objects that a block describes. */
export const impliedType: (block: BlockSchema) => ObjectType = memoize((block: BlockSchema): ObjectType => {
  const types = new Map<string, Type>();
  for (const [name, nested] of block.blocks) types.set(name, nestedBlockType(nested));
  for (const [name, attribute] of block.attributes) types.set(name, attribute.type);
  return objectType(types);
});

/**
 * The type of all of a parent's blocks of one kind, together. Blocks that hold dynamic types can differ from each
 * other, so a list of them is a tuple and a map an object, of a type that only the value can tell.
 */
export const nestedBlockType: (nested: NestedBlockSchema) => Type = memoize(
  ({ nesting, block }: NestedBlockSchema): Type => {
    const element = impliedType(block);
    if (nesting === "single" || nesting === "group") return element;
    return nesting !== "set" && hasDynamic(element) ? DYNAMIC : { kind: nesting, element };
  },
);

export function nestedAttributeType({ nesting, attributes }: NestedAttributes): Type {
  return nest(nesting, objectType([...attributes].map(([name, { type }]) => [name, type])));
}

/** What an argument is converted to. Unlike the attribute's type, it lets nested attributes be left out. */
export function constraintOf(attribute: AttributeSchema): Type {
  return attribute.nested ? nestedConstraint(attribute.nested) : attribute.type;
}

const nestedConstraint = memoize(({ nesting, attributes }: NestedAttributes): Type => {
  const types = new Map<string, Type>();
  const optional = new Set<string>();
  for (const [name, attribute] of attributes) {
    types.set(name, constraintOf(attribute));
    if (attribute.optional || attribute.computed) optional.add(name);
  }
  return nest(nesting, objectType(types, optional));
});

function nest(nesting: NestedAttributes["nesting"], element: ObjectType): Type {
  return nesting === "single" ? element : { kind: nesting, element };
}
