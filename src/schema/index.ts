export type * from "./block-schema.js";
export {
  type AttributeDefinition,
  type BlockDefinition,
  blockSchema,
  EMPTY_BLOCK,
  type NestedBlockDefinition,
} from "./builders.js";
export { coerceValue } from "./coerce.js";
export { compatibilityProblems, valueCompatibilityProblems } from "./contract/compatible.js";
export { planProblems } from "./contract/valid-plan.js";
export { layoutOf } from "./decode/compile.js";
export { decodeBody } from "./decode/decode.js";
export type { BlockGroup, Layout } from "./decode/layout.js";
export { rangeAtPath } from "./decode/locate.js";
export { bodyExpressions, bodyTraversals } from "./decode/references.js";
export { emptyValue } from "./empty-value.js";
export { impliedType } from "./implied-type.js";
export { normalizeLegacyObject } from "./legacy.js";
export { attributeAt, checkSteps } from "./lookup.js";
export { plannedDataObject, proposedObject } from "./proposed.js";
export type * from "./provider-schema.js";
export { withNothingRequired } from "./relax.js";
export { withSchemaMarks } from "./schema-marks.js";
export {
  containsSensitive,
  containsWriteOnly,
  filledWriteOnlyPaths,
  sensitivePaths,
  withoutWriteOnly,
  writeOnlyPaths,
} from "./secrets.js";
export { schemaProblems } from "./self-check.js";
export { schemaSubset, staticSchema } from "./static-schema.js";
export { decodeStoredObject } from "./stored-object.js";
