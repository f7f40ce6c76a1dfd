import type { Resource } from "../../config/index.js";
import { type Diagnostics, hasErrors } from "../../diagnostics/index.js";
import { formatNative, keySyntax, parseExpression, valueSyntax } from "../../hcl/index.js";
import type { AttributeSchema, BlockSchema, NestedAttributes, NestedBlockSchema } from "../../schema/index.js";
import {
  CodecError,
  decodeJson,
  impliedJsonType,
  isMapping,
  isPrimitiveType,
  isSequence,
  JsonSyntaxError,
  parseJson,
  quoteString,
  type Value,
} from "../../values/index.js";

const WITHHELD = "# sensitive";

/**
 * A resource block that describes the object, laid out as Terraform's is. The object has its schema's marks, and
 * nothing marked is written. Undefined if the language cannot express it.
 */
export function blockText(
  { name, provider }: Resource,
  schema: BlockSchema,
  object: Value,
  diagnostics: Diagnostics,
): string | undefined {
  const isImplied = provider.text === name.type.split("_")[0];
  // The old SDK gives every type an `id` that claims to be optional.
  const { optional, computed } = schema.attributes.get("id") ?? {};
  const attributes = new Map([...schema.attributes].filter(([key]) => key !== "id" || !optional || !computed));
  const content = (isImplied ? "" : `provider = ${provider.text}\n`) + bodyText({ ...schema, attributes }, object);
  const text = `resource ${quoteString(name.type)} ${quoteString(name.name)} {\n${content}}`;
  return formatNative({ name: generatedFileName(name.text), text }, diagnostics);
}

/** Where diagnostics say that a generated block is. */
export function generatedFileName(address: string): string {
  return `<generated ${address}>`;
}

function bodyText({ attributes, blocks }: BlockSchema, object: Value): string {
  const nested = [...blocks].filter(([, { block }]) => !block.deprecated);
  return (
    argumentsText(attributes, object) +
    nested.map(([name, schema]) => blocksText(name, schema, memberOf(object, name))).join("")
  );
}

function argumentsText(attributes: NestedAttributes["attributes"], object: Value): string {
  return [...attributes]
    .filter(([, { required, optional, deprecated }]) => (required || optional) && !deprecated)
    .map(([name, schema]) => `${name} = ${argumentText(schema, memberOf(object, name))}\n`)
    .join("");
}

function argumentText(schema: AttributeSchema, value: Value): string {
  if (schema.nested) return nestedText(schema, schema.nested, value);
  if (schema.sensitive || value.deepMarks !== 0) return `null ${WITHHELD}`;
  if (value.kind !== "string") return valueSyntax(value);
  // The old SDK cannot tell an empty string from none.
  if (value.value === "" && schema.optional && schema.type.kind === "string") return "null";
  return jsonCall(value.value) ?? valueSyntax(value);
}

function nestedText({ sensitive }: AttributeSchema, { nesting, attributes }: NestedAttributes, value: Value): string {
  if (sensitive) return `${nesting === "list" || nesting === "set" ? "[]" : "{}"} ${WITHHELD}`;
  const objectText = (object: Value): string =>
    object.kind === "null" ? "null" : `{\n${argumentsText(attributes, object)}}`;
  if (isSequence(value)) return `[\n${value.elements.map((element) => `${objectText(element)},\n`).join("")}]`;
  if (nesting === "single" || !isMapping(value)) return objectText(value);
  const entries = Array.from(value.entries, ([key, entry], i) => `${keySyntax(key, i)} = ${objectText(entry)}\n`);
  return `{\n${entries.join("")}}`;
}

function blocksText(name: string, { nesting, block }: NestedBlockSchema, value: Value): string {
  if (value.kind === "null") return "";
  if (value.marks !== 0) return `${name} {} ${WITHHELD}\n`;
  const one = (header: string, object: Value): string => `${header} {\n${bodyText(block, object)}}\n`;
  if (isSequence(value)) return value.elements.map((element) => one(name, element)).join("");
  if (nesting !== "map" || !isMapping(value)) return one(name, value);
  return Array.from(value.entries, ([label, entry]) => one(`${name} ${quoteString(label)}`, entry)).join("");
}

/** A JSON document reads better as a call that makes it. A lone number, bool or string is just text. */
function jsonCall(text: string): string | undefined {
  try {
    const json = parseJson(text);
    const type = impliedJsonType(json);
    if (isPrimitiveType(type)) return undefined;
    const call = `jsonencode(${valueSyntax(decodeJson(json, type))})`;
    const problems: Diagnostics = [];
    parseExpression({ name: "", text: call }, problems);
    return hasErrors(problems) ? undefined : call;
  } catch (thrown) {
    if (thrown instanceof JsonSyntaxError || thrown instanceof CodecError) return undefined;
    throw thrown;
  }
}

/** What a null holds is null too. */
function memberOf(object: Value, name: string): Value {
  return (isMapping(object) && object.entries.get(name)) || object;
}
