import type { BlockSchema } from "../../schema/index.js";
import { DYNAMIC, type Path, SENSITIVE, type Value, withMarks } from "../../values/index.js";
import { diffBlock } from "./block-diff.js";
import { named, pairOf } from "./pair.js";
import { pathTree } from "./path-tree.js";
import type { Diff } from "./tree.js";
import { diffTyped } from "./value-diff.js";

export interface ObjectDiffOptions {
  readonly replacePaths?: readonly Path[] | undefined;
  /** Only changes at or under these are shown. Undefined shows all. */
  readonly relevantPaths?: readonly Path[] | undefined;
}

/** Compares two values of a resource instance, either of which may be null. */
export function diffObject(before: Value, after: Value, schema: BlockSchema, options: ObjectDiffOptions = {}): Diff {
  const forcing = pathTree(options.replacePaths ?? []);
  const relevant = pathTree(options.relevantPaths ?? []);
  return diffBlock(named(pairOf(before, after, { forcing, relevant })), schema);
}

/** Compares two values of an output, which is sensitive as a whole or not at all. */
export function diffOutput(before: Value, after: Value, sensitive: boolean): Diff {
  const side = (value: Value): Value => (sensitive ? withMarks(value, SENSITIVE) : value);
  return diffTyped(named(pairOf(side(before), side(after), { emptyIsNull: false })), DYNAMIC);
}

/** An output beside itself. A state, unlike a plan, is shown with its outputs' types. */
export function diffStoredOutput(value: Value, sensitive: boolean): Diff {
  const marked = sensitive ? withMarks(value, SENSITIVE) : value;
  return diffTyped(pairOf(marked, marked), value.type);
}
