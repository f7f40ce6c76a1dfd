import { readFileSync } from "node:fs";
import { type Diagnostics, decodeText, error, messageOf, positionAt, type Range } from "../../diagnostics/index.js";
import { type Attribute, evaluateConstant, parseNative } from "../../hcl/index.js";
import type { Value } from "../../values/index.js";
import { ServeError } from "../options.js";
import { mistakeAt, type SettingsArgument, type SettingsBlock, type SettingsBody } from "./blocks.js";

export interface SettingsFile extends SettingsBody {
  readonly blocks: readonly SettingsBlock[];
}

/** Reads HCL's native syntax, with constant values and one level of blocks. Throws a `ServeError`. */
export function readSettingsFile(file: string): SettingsFile {
  const diagnostics: Diagnostics = [];
  const source = decodeText(file, bytesOf(file), diagnostics);
  // A comment would run on to the end of such a file, and hide its settings.
  if (source && /\r(?![\r\n]|$)/.test(source.text)) {
    throw new ServeError(`${file} has a line that ends with a carriage return alone. Save it with LF or CRLF.`);
  }
  const content = source && parseNative(source, diagnostics);
  const argumentsOf = (attributes: Iterable<Attribute>): SettingsArgument[] =>
    Array.from(attributes, (attribute) => argumentOf(attribute, diagnostics));

  const topLevel = argumentsOf(content?.attributes.values() ?? []);
  const blocks = (content?.blocks ?? []).map(({ type, labels, body, headerRange }) => ({
    file,
    line: lineOf(headerRange),
    type,
    labels,
    arguments: argumentsOf(body.justAttributes(diagnostics).values()),
  }));
  const mistake = diagnostics.find(({ severity }) => severity === "error");
  if (mistake) throw mistakeAt({ file, line: lineOf(mistake.range) }, `${mistake.summary}. ${mistake.detail}`);
  return { file, line: 1, arguments: topLevel, blocks };
}

function bytesOf(file: string): Uint8Array {
  try {
    return readFileSync(file);
  } catch (thrown) {
    throw new ServeError(`Cannot read the settings file: ${messageOf(thrown)}.`);
  }
}

function argumentOf({ name, expression, range }: Attribute, diagnostics: Diagnostics): SettingsArgument {
  const spell = (value: Value): string => {
    if (value.kind === "string" || value.kind === "number" || value.kind === "bool") return String(value.value);
    diagnostics.push(error("Invalid value", `"${name}" takes text, a number, true, false or a list of them.`, range));
    return "";
  };
  const value = evaluateConstant(expression, diagnostics);
  return { name, line: lineOf(range), value: value.kind === "tuple" ? value.elements.map(spell) : spell(value) };
}

function lineOf(range: Range | undefined): number {
  return range ? positionAt(range.file, range.start).line : 1;
}
