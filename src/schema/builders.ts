import { sortedByKey } from "../values/index.js";
import type { AttributeSchema, BlockSchema, NestedAttributes, NestedBlockSchema } from "./block-schema.js";
import { nestedAttributeType } from "./implied-type.js";

/** A plain record, or pairs where the names come from outside the program. */
export type Named<T> = Readonly<Record<string, T>> | Iterable<readonly [string, T]>;

export interface BlockDefinition extends Pick<BlockSchema, "description" | "deprecated"> {
  readonly attributes?: Named<AttributeDefinition> | undefined;
  readonly blocks?: Named<NestedBlockDefinition> | undefined;
}

/** A nested attribute needs no `type`: it follows from `nested`. */
export type AttributeDefinition = AttributeSchema | NestedAttributeDefinition;

interface NestedAttributeDefinition extends Omit<AttributeSchema, "type" | "nested"> {
  readonly nested: { readonly nesting: NestedAttributes["nesting"]; readonly attributes: Named<AttributeDefinition> };
}

export interface NestedBlockDefinition extends Partial<Pick<NestedBlockSchema, "minItems" | "maxItems">> {
  readonly nesting: NestedBlockSchema["nesting"];
  readonly block: BlockDefinition;
}

/** Builds a schema, at every depth, with its names in order. */
export function blockSchema({ attributes = [], blocks = [], ...rest }: BlockDefinition): BlockSchema {
  return { ...rest, attributes: buildEach(attributes, attributeSchema), blocks: buildEach(blocks, nestedBlockSchema) };
}

export const EMPTY_BLOCK: BlockSchema = blockSchema({});

function attributeSchema(definition: AttributeDefinition): AttributeSchema {
  if (!isNested(definition)) return definition;
  const { nesting, attributes } = definition.nested;
  const nested = { nesting, attributes: buildEach(attributes, attributeSchema) };
  return { ...definition, nested, type: nestedAttributeType(nested) };
}

export function entriesOf<T>(named: Named<T>): Iterable<readonly [string, T]> {
  return Symbol.iterator in named ? named : Object.entries(named);
}

function isNested(definition: AttributeDefinition): definition is NestedAttributeDefinition {
  return definition.nested !== undefined;
}

function nestedBlockSchema({ nesting, block, minItems = 0, maxItems = 0 }: NestedBlockDefinition): NestedBlockSchema {
  return { nesting, block: blockSchema(block), minItems, maxItems };
}

function buildEach<D, S>(definitions: Named<D>, build: (definition: D) => S): ReadonlyMap<string, S> {
  const built = new Map<string, S>();
  for (const [name, definition] of entriesOf(definitions)) built.set(name, build(definition));
  return sortedByKey(built);
}
