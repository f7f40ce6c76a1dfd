import { type Diagnostic, type Diagnostics, error, hasErrors, type Range } from "../../diagnostics/index.js";
import { describeReferences, type Expression, evaluate, type Scope, scopeWith, spendRounds } from "../../hcl/index.js";
import {
  ConversionError,
  convert,
  DYNAMIC_UNKNOWN,
  describeType,
  isMapping,
  isPrimitiveType,
  isSequence,
  type Marks,
  NO_MARKS,
  numberValue,
  objectValue,
  STRING,
  stringValue,
  type Value,
  withMarks,
} from "../../values/index.js";
import type { BlockSource, DynamicBlock, Layout } from "./layout.js";

/** What a body is decoded under. */
export interface Setting {
  readonly scope: Scope;
  /** The marks of the `for_each` that made this very block. Its arguments take them. */
  readonly marks: Marks;
  /** The marks of every `for_each` around it. */
  readonly outerMarks: Marks;
  /** It stands for blocks that an unknown `for_each` is yet to make, so none of its arguments is known. */
  readonly placeholder: boolean;
}

/** One block, written out or made by a `dynamic` block. */
export interface ExpandedBlock {
  readonly header: Range;
  readonly label: Label | undefined;
  readonly content: Layout;
  readonly setting: Setting;
}

interface Label {
  readonly text: string;
  readonly marks: Marks;
}

/** The blocks that the sources stand for, in order. `complete` is false if a mistake kept some from being made. */
export function expandBlocks(
  sources: readonly BlockSource[],
  parent: Setting,
  diagnostics: Diagnostics,
): { readonly blocks: readonly ExpandedBlock[]; readonly complete: boolean } {
  const blocks: ExpandedBlock[] = [];
  let complete = true;
  for (const source of sources) {
    if (source.kind === "dynamic") {
      complete = expandDynamic(source, parent, blocks, diagnostics) && complete;
      continue;
    }
    const label = source.label === undefined ? undefined : { text: source.label, marks: NO_MARKS };
    blocks.push({ header: source.header, label, content: source.content, setting: { ...parent, marks: NO_MARKS } });
  }
  return { blocks, complete };
}

/** Making a block takes about as long as this many rounds of a `for`. */
const ROUNDS_PER_BLOCK = 100;

function expandDynamic(
  source: DynamicBlock,
  parent: Setting,
  blocks: ExpandedBlock[],
  diagnostics: Diagnostics,
): boolean {
  const collection = evaluateOrFail(source.forEach, parent.scope, diagnostics);
  if (!collection) return false;
  const iterations = iterationsOf(collection);
  if (!iterations) {
    const given = collection.kind === "null" ? "null" : `of type ${describeType(collection.type)}`;
    const detail = `A dynamic block repeats over a list, set, tuple, map or object, but this value is ${given}.`;
    diagnostics.push(invalid("Invalid for_each in a dynamic block", detail, source.forEach, parent.scope));
    return false;
  }

  spendRounds(iterations.length * ROUNDS_PER_BLOCK);
  const { marks } = collection;
  const placeholder = parent.placeholder || collection.kind === "unknown";
  for (const [key, value] of iterations) {
    // Terraform leaves the iterator unmarked, and so shows a secret that is used in a block nested further in.
    const iterator = objectValue([
      ["key", withMarks(key, marks)],
      ["value", withMarks(value, marks)],
    ]);
    const scope = scopeWith(parent.scope, new Map([[source.iterator, iterator]]));
    const setting = { scope, marks, outerMarks: parent.outerMarks | marks, placeholder };
    const label = source.label && evaluateLabel(source.label, setting, diagnostics);
    if (source.label && !label) return false;
    blocks.push({ header: source.contentHeader, label, content: source.content, setting });
  }
  return true;
}

/** An unknown collection has one iteration, of which nothing is known. */
function iterationsOf(collection: Value): readonly (readonly [Value, Value])[] | undefined {
  if (collection.kind === "set") return collection.elements.map((element) => [element, element]);
  if (isSequence(collection)) return collection.elements.map((element, index) => [numberValue(index), element]);
  if (isMapping(collection)) return [...collection.entries].map(([key, element]) => [stringValue(key), element]);
  return collection.kind === "unknown" && !isPrimitiveType(collection.type)
    ? [[DYNAMIC_UNKNOWN, DYNAMIC_UNKNOWN]]
    : undefined;
}

function evaluateLabel(expression: Expression, setting: Setting, diagnostics: Diagnostics): Label | undefined {
  const value = evaluateOrFail(expression, setting.scope, diagnostics);
  if (!value) return undefined;
  const label = convert(value, STRING);
  let detail: string;
  if (label instanceof ConversionError) {
    detail = `A label is a string, but this value is of type ${describeType(value.type)}.`;
  } else if (label.kind !== "string") {
    detail = label.kind === "null" ? "A label cannot be null." : "A label must be known, but this value is not yet.";
  } else if (label.marks & ~setting.outerMarks) {
    detail = "A label cannot be sensitive or ephemeral.";
  } else {
    return { text: label.value, marks: label.marks };
  }
  diagnostics.push(invalid("Invalid label in a dynamic block", detail, expression, setting.scope));
  return undefined;
}

function evaluateOrFail(expression: Expression, scope: Scope, diagnostics: Diagnostics): Value | undefined {
  const before = diagnostics.length;
  const value = evaluate(expression, scope, diagnostics);
  return hasErrors(diagnostics.slice(before)) ? undefined : value;
}

/** An error about an expression's value, with what its references held. */
export function invalid(summary: string, detail: string, expression: Expression, scope: Scope): Diagnostic {
  return { ...error(summary, detail, expression.range), values: describeReferences(expression, scope) };
}
