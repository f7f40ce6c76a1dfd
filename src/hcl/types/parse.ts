import { type Diagnostics, didYouMean, error } from "../../diagnostics/index.js";
import {
  BOOL,
  ConversionError,
  convert,
  DYNAMIC,
  listType,
  mapType,
  NUMBER,
  normalizeText,
  objectType,
  STRING,
  setType,
  type Type,
  tupleType,
  type Value,
} from "../../values/index.js";
import { evaluateConstant } from "../evaluation/evaluate.js";
import type { Call, Expression } from "../expression.js";
import { asKeyword, asList, asNative, asPairs } from "../static.js";
import type { Defaults, TypeConstraint } from "./constraint.js";
import { formatType } from "./format.js";

const KEYWORDS = new Map([
  ["string", STRING],
  ["number", NUMBER],
  ["bool", BOOL],
  ["any", DYNAMIC],
]);

const COLLECTIONS = new Map([
  ["list", listType],
  ["set", setType],
  ["map", mapType],
]);

const EXAMPLES = new Map([
  ["list", "list(string)"],
  ["set", "set(string)"],
  ["map", "map(string)"],
  ["tuple", "tuple([string, number])"],
  ["object", "object({ name = string })"],
]);

const ANY: TypeConstraint = { type: DYNAMIC, defaults: undefined };

/** Reads a type such as `list(object({ port = optional(number, 80) }))`. A part with an error counts as `any`. */
export function parseTypeConstraint(expression: Expression, diagnostics: Diagnostics): TypeConstraint {
  const native = asNative(expression) ?? expression;
  // From before collections had element types, and so allowed only as the whole type.
  const keyword = asKeyword(native);
  if (keyword === "list") return { type: listType(DYNAMIC), defaults: undefined };
  if (keyword === "map") return { type: mapType(DYNAMIC), defaults: undefined };
  return parseType(native, diagnostics);
}

function parseType(expression: Expression, diagnostics: Diagnostics): TypeConstraint {
  if (expression.kind === "invalid") return ANY;
  if (expression.kind === "call") return parseConstructor(expression, diagnostics);
  const keyword = asKeyword(expression);
  const type = keyword === undefined ? undefined : KEYWORDS.get(keyword);
  if (type) return { type, defaults: undefined };
  if (keyword !== undefined) return invalid(misuse(keyword), expression, diagnostics);
  const quoted = expression.kind === "literal" && expression.value.kind === "string";
  const detail = quoted ? "A type is written without quotes," : "Expected a type,";
  return invalid(`${detail} such as string or list(string).`, expression, diagnostics);
}

function parseConstructor(call: Call, diagnostics: Diagnostics): TypeConstraint {
  const [argument] = call.args;
  if (!EXAMPLES.has(call.name) || !argument || call.args.length > 1)
    return invalid(misuse(call.name), call, diagnostics);

  const collection = COLLECTIONS.get(call.name);
  if (collection) {
    const { type, defaults } = parseType(argument, diagnostics);
    return { type: collection(type), defaults: defaults && { kind: "collection", element: defaults } };
  }
  const parsed = call.name === "tuple" ? parseTuple(argument, diagnostics) : parseObject(argument, diagnostics);
  return parsed ?? invalid(misuse(call.name), argument, diagnostics);
}

function parseTuple(argument: Expression, diagnostics: Diagnostics): TypeConstraint | undefined {
  const parts = asList(argument)?.map((element) => parseType(element, diagnostics));
  if (!parts) return undefined;
  const elements = parts.map(({ defaults }) => defaults);
  return {
    type: tupleType(parts.map(({ type }) => type)),
    defaults: elements.some(Boolean) ? { kind: "tuple", elements } : undefined,
  };
}

function parseObject(argument: Expression, diagnostics: Diagnostics): TypeConstraint | undefined {
  const pairs = asPairs(argument);
  if (!pairs) return undefined;
  const types = new Map<string, Type>();
  const optional = new Set<string>();
  const values = new Map<string, Value>();
  const attributes = new Map<string, Defaults>();
  for (const { key, value } of pairs) {
    const written = asKeyword(key);
    if (written === undefined) {
      invalid("In a type, an attribute's name is written by itself, without quotes.", key, diagnostics);
      continue;
    }
    const name = normalizeText(written);
    if (types.has(name)) {
      invalid(`This object type already has an attribute "${name}".`, key, diagnostics);
      continue;
    }
    const isOptional = value.kind === "call" && value.name === "optional";
    const { constraint, fallback } = isOptional
      ? parseOptional(value, diagnostics)
      : { constraint: parseType(value, diagnostics), fallback: undefined };
    types.set(name, constraint.type);
    if (isOptional) optional.add(name);
    if (fallback) values.set(name, fallback);
    if (constraint.defaults) attributes.set(name, constraint.defaults);
  }
  const hasDefaults = values.size > 0 || attributes.size > 0;
  return {
    type: objectType(types, optional),
    defaults: hasDefaults ? { kind: "object", values, attributes } : undefined,
  };
}

function parseOptional(call: Call, diagnostics: Diagnostics): { constraint: TypeConstraint; fallback?: Value } {
  const [type, fallback, surplus] = call.args;
  if (!type || surplus) {
    const detail = "optional takes a type and, if you like, a default: optional(number, 80).";
    return { constraint: invalid(detail, call, diagnostics) };
  }
  const constraint = parseType(type, diagnostics);
  if (!fallback) return { constraint };
  const converted = convert(evaluateConstant(fallback, diagnostics), constraint.type);
  if (!(converted instanceof ConversionError)) return { constraint, fallback: converted };
  const detail = `This does not fit the type ${formatType(constraint.type)}: ${converted}.`;
  diagnostics.push(error("Invalid default", detail, fallback.range));
  return { constraint };
}

/** Says how a name is used in a type, if at all. */
function misuse(name: string): string {
  const example = EXAMPLES.get(name);
  if (example) return `${name} takes one argument, as in ${example}.`;
  if (KEYWORDS.has(name)) return `${name} is written by itself, without parentheses.`;
  if (name === "optional")
    return "optional(...) can only be the type of an attribute, directly inside object({ ... }).";
  const names = [...KEYWORDS.keys(), ...EXAMPLES.keys()];
  return `There is no type "${name}".${didYouMean(name, names) || ` The types are ${names.join(", ")}.`}`;
}

function invalid(detail: string, { range }: Expression, diagnostics: Diagnostics): TypeConstraint {
  diagnostics.push(error("Invalid type", detail, range));
  return ANY;
}
