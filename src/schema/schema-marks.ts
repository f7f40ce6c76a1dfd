import { markPaths, SENSITIVE, type Value } from "../values/index.js";
import type { BlockSchema } from "./block-schema.js";
import { sensitivePaths } from "./secrets.js";

/** Marks the parts of an object that its schema calls sensitive. */
export function withSchemaMarks(block: BlockSchema, object: Value): Value {
  return markPaths(object, sensitivePaths(block, object), SENSITIVE);
}
