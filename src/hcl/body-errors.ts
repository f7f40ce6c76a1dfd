import { type Diagnostic, type Diagnostics, didYouMean, error, positionAt, type Range } from "../diagnostics/index.js";
import type { Attribute, BodySchema } from "./body.js";

export function reportMissing(
  schema: BodySchema,
  attributes: ReadonlyMap<string, Attribute>,
  range: Range,
  diagnostics: Diagnostics,
): void {
  for (const { name, required } of schema.attributes ?? []) {
    if (required && !attributes.has(name)) {
      diagnostics.push(error("Missing argument", `The argument "${name}" must be set here.`, range));
    }
  }
}

export function setTwice(name: string, earlier: Range, range: Range): Diagnostic {
  const { line } = positionAt(earlier.file, earlier.start);
  return error("Argument set twice", `"${name}" is already set on line ${line}.`, range);
}

export function unknownArgument(name: string, schema: BodySchema, range: Range): Diagnostic {
  const hint = blockTypes(schema).includes(name)
    ? ` There is a block of that name: write ${name} { ... }, without "=".`
    : didYouMean(name, attributeNames(schema));
  return error("Unknown argument", `There is no argument named "${name}" here.${hint}`, range);
}

export function unknownBlock(type: string, schema: BodySchema, range: Range): Diagnostic {
  const hint = attributeNames(schema).includes(type)
    ? ` There is an argument of that name: write ${type} = ..., with "=".`
    : didYouMean(type, blockTypes(schema));
  return error("Unknown block type", `A "${type}" block cannot stand here.${hint}`, range);
}

export function unknownProperty(name: string, schema: BodySchema, range: Range): Diagnostic {
  const hint = didYouMean(name, [...attributeNames(schema), ...blockTypes(schema)]);
  return error("Unknown property", `There is no argument or block named "${name}" here.${hint}`, range);
}

function attributeNames(schema: BodySchema): string[] {
  return schema.attributes?.map(({ name }) => name) ?? [];
}

function blockTypes(schema: BodySchema): string[] {
  return schema.blocks?.map(({ type }) => type) ?? [];
}
