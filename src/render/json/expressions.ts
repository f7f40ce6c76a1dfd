import { type Diagnostics, hasErrors } from "../../diagnostics/index.js";
import {
  type Body,
  type Expression,
  evaluateConstant,
  type Step,
  type Traversal,
  traversalsOf,
} from "../../hcl/index.js";
import { type BlockGroup, type BlockSchema, type Layout, layoutOf } from "../../schema/index.js";
import {
  ConversionError,
  convert,
  DYNAMIC_UNKNOWN,
  goQuote,
  nullValue,
  objectValue,
  type Type,
  tupleValue,
  type Value,
} from "../../values/index.js";
import { type Fields, mapField } from "./fields.js";
import { plain } from "./values.js";

/** An expression in a plan's `configuration`: its value if it needs no scope, and what it refers to. */
export function expressionFields(expression: Expression): Fields {
  return describe(constantOf(expression), traversalsOf(expression));
}

/** The expressions of a body, in the shape of its schema. `dynamic` blocks are left out, as in Terraform. */
export function bodyFields(body: Body, schema: BlockSchema | undefined): Map<string, unknown> | undefined {
  return schema && layoutFields(layoutOf(body, schema));
}

function describe(constant: Value, traversals: readonly Traversal[]): Fields {
  return {
    constant_value: constant.whollyKnown ? plain(constant) : undefined,
    references: traversals.length > 0 ? traversals.flatMap(referencesOf) : undefined,
  };
}

/** Unknown if the expression needs a scope. */
function constantOf(expression: Expression): Value {
  const diagnostics: Diagnostics = [];
  const value = evaluateConstant(expression, diagnostics);
  return hasErrors(diagnostics) ? DYNAMIC_UNKNOWN : value;
}

function layoutFields(layout: Layout): Map<string, unknown> | undefined {
  const fields = new Map<string, unknown>();
  for (const { source } of layout.arguments) fields.set(source.name, expressionFields(source.expression));
  for (const group of layout.groups) {
    if (writtenBlocks(group).length > 0) fields.set(group.name, groupFields(group));
  }
  return mapField(fields, (field) => field);
}

function writtenBlocks({ sources }: BlockGroup): { label: string | undefined; content: Layout }[] {
  return sources.filter((source) => source.kind === "static");
}

function groupFields(group: BlockGroup): unknown {
  // Blocks that stand for an attribute are reported as the one expression that would assign it.
  if (group.attribute) return describe(constantOfGroup(group), traversalsInGroup(group));
  const blocks = writtenBlocks(group).map(({ label, content }) => [label ?? "", layoutFields(content) ?? {}] as const);
  switch (group.schema.nesting) {
    case "single":
    case "group":
      return blocks[0]?.[1];
    case "list":
    case "set":
      return blocks.map(([, fields]) => fields);
    case "map":
      return mapField(blocks, (fields) => fields);
  }
}

function constantOfGroup(group: BlockGroup): Value {
  const objects = writtenBlocks(group).map(({ content }) => {
    const entries = new Map<string, Value>();
    for (const [name, { type }] of content.schema.attributes) entries.set(name, nullValue(type));
    for (const { source } of content.arguments) entries.set(source.name, constantOf(source.expression));
    for (const inner of content.groups) {
      if (writtenBlocks(inner).length > 0) entries.set(inner.name, constantOfGroup(inner));
    }
    return objectValue(entries);
  });
  return converted(tupleValue(objects), group.attribute?.type);
}

function converted(value: Value, type: Type | undefined): Value {
  const result = type && value.whollyKnown ? convert(value, type) : DYNAMIC_UNKNOWN;
  return result instanceof ConversionError ? DYNAMIC_UNKNOWN : result;
}

function traversalsInGroup(group: BlockGroup): Traversal[] {
  return writtenBlocks(group).flatMap(({ content }) => [
    ...content.arguments.flatMap(({ source }) => traversalsOf(source.expression)),
    ...content.groups.flatMap(traversalsInGroup),
  ]);
}

/** The reference, and then each shorter one that still names something: `var.a.b`, `var.a`. */
export function referencesOf({ root, steps }: Traversal): string[] {
  const [first] = steps;
  // `resource.` is an optional prefix.
  const [start, rest] =
    root === "resource" && first?.kind === "attribute" ? [first.name, steps.slice(1)] : [root, steps];
  const prefixes = [start];
  for (const step of rest) prefixes.push(`${prefixes.at(-1)}${stepText(step)}`);
  return prefixes.slice(Math.min(namingSteps(root, rest), rest.length)).reverse();
}

/** How many steps the shortest of those references has. */
function namingSteps(root: string, steps: readonly Step[]): number {
  if (root === "self") return 0;
  if (root === "data" || root === "ephemeral") return 2;
  // An output of one instance of a module leads back to that instance, and not on to the call.
  return root === "module" && steps[1]?.kind === "index" && steps.length > 2 ? 2 : 1;
}

function stepText(step: Step): string {
  if (step.kind === "attribute") return `.${step.name}`;
  const { key } = step;
  return key.kind === "string" ? `[${goQuote(key.value)}]` : key.kind === "number" ? `[${key.value.toString()}]` : "";
}
