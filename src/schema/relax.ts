import { memoize } from "../values/index.js";
import type { BlockSchema } from "./block-schema.js";

/**
 * The same type of object, but with every argument optional and any number of blocks allowed: for a body that is only
 * part of a configuration. A nested attribute, once given, must still be whole.
 */
export const withNothingRequired: (block: BlockSchema) => BlockSchema = memoize(
  (block: BlockSchema): BlockSchema => ({
    ...block,
    attributes: mapValues(block.attributes, (attribute) => ({ ...attribute, required: false, optional: true })),
    blocks: mapValues(block.blocks, ({ nesting, block }) => ({
      nesting,
      block: withNothingRequired(block),
      minItems: 0,
      maxItems: 0,
    })),
  }),
);

function mapValues<T>(map: ReadonlyMap<string, T>, change: (value: T) => T): ReadonlyMap<string, T> {
  return new Map([...map].map(([name, value]) => [name, change(value)]));
}
