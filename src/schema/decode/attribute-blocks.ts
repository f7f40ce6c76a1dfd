import { isPrimitiveType, memoize, type ObjectType, type Type } from "../../values/index.js";
import type { AttributeSchema, BlockSchema, NestedBlockSchema } from "../block-schema.js";

/**
 * The attributes of a block that may be written as blocks, each with the schema that those blocks have. These are its
 * lists and sets of objects, which the legacy SDK presents as blocks.
 */
export const attributeBlocks: (block: BlockSchema) => ReadonlyMap<string, NestedBlockSchema> = memoize(
  (block: BlockSchema): ReadonlyMap<string, NestedBlockSchema> => {
    const found = new Map<string, NestedBlockSchema>();
    for (const [name, { type }] of block.attributes) {
      if ((type.kind === "list" || type.kind === "set") && type.element.kind === "object") {
        found.set(name, { nesting: type.kind, block: elementSchema(type.element), minItems: 0, maxItems: 0 });
      }
    }
    return found;
  },
);

/** Whether the legacy SDK could have made this schema. Only then may any of its attributes be written as blocks. */
export const looksLegacy: (block: BlockSchema) => boolean = memoize(
  (block: BlockSchema): boolean =>
    [...block.attributes.values()].every(({ nested, type }) => !nested && isLegacyType(type)) &&
    [...block.blocks.values()].every((nested) => looksLegacy(nested.block)),
);

function isLegacyType(type: Type): boolean {
  if (type.kind === "tuple" || type.kind === "object") return false;
  if (!("element" in type)) return true;
  const { element } = type;
  if (element.kind === "object") return type.kind !== "map";
  return !("element" in element) || isPrimitiveType(element.element);
}

function elementSchema({ attributes }: ObjectType): BlockSchema {
  const optional = [...attributes].map(([name, type]): [string, AttributeSchema] => [name, { type, optional: true }]);
  return { attributes: new Map(optional), blocks: new Map() };
}
