import { expect } from "vitest";
import { createFunctions } from "../../src/functions/index.js";
import { evaluate, formatType, parseExpression, parseTypeConstraint, scopeWith } from "../../src/hcl/index.js";
import { DYNAMIC_UNKNOWN, EPHEMERAL, quoteString, SENSITIVE, unknownValue } from "../../src/values/index.js";

export const NOW = new Date("2030-04-05T06:07:08.900Z");

export function source(text, name = "test.tf") {
  return { name, text };
}

const { type: UNKNOWN_TYPE } = parseTypeConstraint(
  parseExpression(
    source(`object({
      string = string, number = number, bool = bool, list = list(string), set = set(string), map = map(string),
      tuple = tuple([string, number]), object = object({ a = string, b = number })
    })`),
    [],
  ),
  [],
);

/** The built-in functions, `names`, `unknown` (an unknown object with an attribute of each type) and `dynamic`. */
export function testScope({ names = {}, functions = {}, phase = "plan", host = { now: () => NOW } } = {}) {
  const builtIn = createFunctions({ host, phase, planTimestamp: undefined });
  const own = new Map(Object.entries(functions));
  const root = {
    functions: { get: (name) => own.get(name) ?? builtIn.get(name), keys: () => builtIn.keys() },
    resolve({ root, range }, diagnostics) {
      diagnostics.push({ severity: "error", summary: "Undeclared", detail: root, range });
    },
  };
  const all = { unknown: unknownValue(UNKNOWN_TYPE), dynamic: DYNAMIC_UNKNOWN, ...names };
  return scopeWith(root, new Map(Object.entries(all)));
}

export function run(text, options) {
  const diagnostics = [];
  const value = evaluate(parseExpression(source(text), diagnostics), testScope(options), diagnostics);
  return { value, diagnostics };
}

/** The value of an expression that has no errors. */
export function evaluated(text, options) {
  const { value, diagnostics } = run(text, options);
  expect(diagnostics).toEqual([]);
  return value;
}

/** `expected` is the value as `show` writes it, or a pattern for the first error's "summary: detail". */
export function check(text, expected, options) {
  if (typeof expected === "string") {
    expect(show(evaluated(text, options))).toBe(expected);
  } else {
    const [first] = run(text, options).diagnostics;
    expect(first ? `${first.summary}: ${first.detail}` : "no error").toMatch(expected);
  }
}

/** Shows content, type, marks and refinements: `list[sensitive("a")]`, `null(string)`, `unknown(bool, not null)`. */
export function show(value) {
  let text = showContent(value);
  if (value.marks & SENSITIVE) text = `sensitive(${text})`;
  return value.marks & EPHEMERAL ? `ephemeral(${text})` : text;
}

function showContent(value) {
  switch (value.kind) {
    case "null":
      return value.type.kind === "dynamic" ? "null" : `null(${formatType(value.type)})`;
    case "unknown":
      return `unknown(${[formatType(value.type), ...showRefinements(value.refinements)].join(", ")})`;
    case "string":
      return quoteString(value.value);
    case "number":
    case "bool":
      return value.value.toString();
  }
  const parts = value.elements?.map(show) ?? [...value.entries].map(([key, part]) => `${key} = ${show(part)}`);
  const body = value.elements ? `[${parts.join(", ")}]` : `{${parts.join(", ")}}`;
  if (value.kind === "tuple" || value.kind === "object") return body;
  return (parts.length > 0 ? value.kind : formatType(value.type)) + body;
}

function showRefinements({ notNull, prefix, lower, upper, minLength, maxLength }) {
  return [
    notNull && "not null",
    prefix && `starts ${quoteString(prefix)}`,
    lower && `${lower.inclusive ? ">=" : ">"} ${lower.value}`,
    upper && `${upper.inclusive ? "<=" : "<"} ${upper.value}`,
    minLength && `length >= ${minLength}`,
    maxLength !== undefined && `length <= ${maxLength}`,
  ].filter(Boolean);
}
