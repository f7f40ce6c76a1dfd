import { type Diagnostics, positionAt } from "../../diagnostics/index.js";
import { attributesSyntax, evaluateConstant, isIdentifier, parseNative, valueSyntax } from "../../hcl/index.js";
import type { FunctionParameter, FunctionSignature } from "../../schema/index.js";
import {
  DYNAMIC,
  firstCharacterOf,
  isMapping,
  objectValue,
  STRING,
  stringValue,
  type Type,
  unknownValue,
  type Value,
} from "../../values/index.js";
import type { FunctionReply } from "../provider.js";

export interface BuiltInFunction extends FunctionSignature {
  /** The argument is not null, and is of the parameter's type. */
  call(argument: Value): FunctionReply;
}

export const BUILT_IN_FUNCTIONS: ReadonlyMap<string, BuiltInFunction> = new Map([
  [
    "decode_tfvars",
    {
      summary: "Reads the text of a .tfvars file as an object",
      ...signature("src", STRING, DYNAMIC, false),
      call: decodeTfvars,
    },
  ],
  [
    "encode_expr",
    {
      summary: "Writes a value as an expression",
      ...signature("value", DYNAMIC, STRING, true),
      call: encodeExpression,
    },
  ],
  [
    "encode_tfvars",
    {
      summary: "Writes an object as the text of a .tfvars file",
      ...signature("value", DYNAMIC, STRING, true),
      call: encodeTfvars,
    },
  ],
]);

function signature(name: string, type: Type, returns: Type, allowUnknown: boolean): Omit<FunctionSignature, "summary"> {
  const parameter: FunctionParameter = { name, type, allowNull: false, allowUnknown };
  return { parameters: [parameter], variadic: undefined, returns };
}

function encodeExpression(value: Value): FunctionReply {
  if (value.whollyKnown) return { value: stringValue(valueSyntax(value)) };
  const prefix = firstCharacterOf(value);
  return { value: unknownValue(STRING, { notNull: true, prefix }) };
}

// A provider cannot tell whether its arguments were sensitive, so these errors quote no part of them.

function encodeTfvars(value: Value): FunctionReply {
  if (!value.whollyKnown) return { value: unknownValue(STRING, { notNull: true }) };
  if (!isMapping(value)) return { error: "it must be an object or a map, with a key for each variable", argument: 0 };
  if (![...value.entries.keys()].every(isIdentifier)) {
    return { error: "each of its keys must be a valid name for a variable", argument: 0 };
  }
  return { value: stringValue(attributesSyntax(value.entries)) };
}

function decodeTfvars(source: Value): FunctionReply {
  const file = { name: "decode_tfvars", text: source.kind === "string" ? source.value : "" };
  const diagnostics: Diagnostics = [];
  const entries = new Map<string, Value>();
  for (const [name, { expression }] of parseNative(file, diagnostics).justAttributes(diagnostics)) {
    entries.set(name, evaluateConstant(expression, diagnostics));
  }
  const problem = diagnostics.find(({ severity }) => severity === "error");
  if (!problem) return { value: objectValue(entries) };
  const { line, column } = positionAt(file, problem.range?.start ?? 0);
  return {
    error: `it is not valid as a .tfvars file, at line ${line}, column ${column}: ${problem.summary}`,
    argument: 0,
  };
}
