import type { BodySchema } from "./body.js";

export interface SchemaIndex {
  readonly attributes: ReadonlySet<string>;
  /** The names of each block type's labels. */
  readonly labels: ReadonlyMap<string, readonly string[]>;
}

const indexes = new WeakMap<BodySchema, SchemaIndex>();

export function indexSchema(schema: BodySchema): SchemaIndex {
  let index = indexes.get(schema);
  if (!index) {
    index = {
      attributes: new Set(schema.attributes?.map(({ name }) => name)),
      labels: new Map(schema.blocks?.map(({ type, labels }) => [type, labels ?? []])),
    };
    indexes.set(schema, index);
  }
  return index;
}
