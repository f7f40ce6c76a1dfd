import type { StoredOutput } from "../../state/index.js";
import { describeType, EPHEMERAL, goQuote, SENSITIVE, sortedByKey, type Type, type Value } from "../../values/index.js";
import { attributeName, heredocLine } from "./literals.js";

/** A value as `output NAME` and `console` print it: close to the expression that would give it. No final newline. */
export function formatValue(value: Value): string {
  return format(value, "");
}

/** What `output` prints: a `name = value` line for each, with the sensitive ones hidden. */
export function renderOutputs(outputs: ReadonlyMap<string, StoredOutput>): string {
  let text = "";
  for (const [name, { value, sensitive }] of sortedByKey(outputs)) {
    text += `${attributeName(name)} = ${sensitive ? "<sensitive>" : formatValue(value)}\n`;
  }
  return text;
}

/** What `output -raw NAME` prints. Undefined unless the value is a string, number or bool. */
export function rawValue(value: Value): string | undefined {
  return value.kind === "string" || value.kind === "number" || value.kind === "bool"
    ? value.value.toString()
    : undefined;
}

function format(value: Value, margin: string): string {
  if (value.kind === "unknown") return "(known after apply)";
  if (value.marks & SENSITIVE) return "(sensitive value)";
  if (value.marks & EPHEMERAL) return "(ephemeral value)";
  const inner = `${margin}  `;
  const enclose = (open: string, lines: readonly string[], close: string): string => {
    const body = lines.length === 0 ? "" : `\n${inner}${lines.join(`\n${inner}`)}\n${margin}`;
    return value.kind === "tuple" || value.kind === "object"
      ? open + body + close
      : `to${value.kind}(${open}${body}${close})`;
  };
  switch (value.kind) {
    case "null":
      return formatNull(value.type);
    case "string":
      return formatString(value.value, margin);
    case "number":
    case "bool":
      return value.value.toString();
    case "list":
    case "set":
    case "tuple": {
      const lines = value.elements.map((element) => `${format(element, inner)},`);
      return enclose("[", lines, "]");
    }
    case "map":
    case "object": {
      const lines = Array.from(
        value.entries,
        ([key, entry]) => `${formatString(key, inner)} = ${format(entry, inner)}`,
      );
      return enclose("{", lines, "}");
    }
  }
}

function formatNull(type: Type): string {
  switch (type.kind) {
    case "dynamic":
      return "null";
    case "string":
    case "number":
    case "bool":
      return `to${type.kind}(null)`;
    case "list":
    case "set":
    case "map":
      return `to${type.kind}(null) /* of ${describeType(type.element)} */`;
    case "tuple":
    case "object":
      return `null /* ${type.kind} */`;
  }
}

function formatString(text: string, margin: string): string {
  if (!text.includes("\n")) return goQuote(text);
  const lines = text.split("\n");
  const taken = new Set(lines.map((line) => line.trim()));
  let delimiter = "EOT";
  while (taken.has(delimiter)) delimiter += "_";
  return [`${margin === "" ? "<<" : "<<-"}${delimiter}`, ...lines.map(heredocLine), delimiter].join(`\n${margin}`);
}
