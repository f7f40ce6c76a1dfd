export type * from "./block-schema.js";
export {
  type AttributeDefinition,
  attributeSchema,
  type BlockDefinition,
  blockSchema,
  EMPTY_BLOCK,
  type NestedBlockDefinition,
} from "./builders.js";
export { emptyValue } from "./empty-value.js";
export { impliedType, nestedAttributeType, nestedBlockType } from "./implied-type.js";
export type * from "./provider-schema.js";
export { schemaSubset, staticSchema } from "./static-schema.js";
