import type { FunctionTable, ValueFunction } from "../hcl/index.js";
import { STRING, stringValue, TYPE_NAME, type Type, withMarks } from "../values/index.js";
import { define, param, UNTOUCHED } from "./define.js";

/**
 * The functions, and `type`, which only a console has. Its result is a string with the mark `TYPE_NAME`: a console
 * prints that without quotes, and refuses a result that holds the mark any deeper.
 */
export function withConsoleFunctions(functions: FunctionTable): FunctionTable {
  return {
    get: (name) => (name === "type" || name === "core::type" ? type : functions.get(name)),
    keys: () => [...functions.keys(), "type"],
  };
}

const type: ValueFunction = define({
  parameters: [param.any("value", UNTOUCHED)],
  returns: STRING,
  call: (value) => withMarks(stringValue(layOut(value.type, "")), TYPE_NAME),
});

function layOut(type: Type, margin: string): string {
  const inner = `${margin}    `;
  const lines = (parts: readonly string[]): string =>
    parts.length === 0 ? "" : `\n${parts.map((part) => `${inner}${part},\n`).join("")}${margin}`;
  switch (type.kind) {
    case "list":
    case "set":
    case "map":
      if (type.element.kind !== "object" && type.element.kind !== "tuple") {
        return `${type.kind}(${layOut(type.element, margin)})`;
      }
      return `${type.kind}(${lines([layOut(type.element, inner)])})`;
    case "tuple":
      return `tuple([${lines(type.elements.map((element) => layOut(element, inner)))}])`;
    case "object":
      return `object({${lines(Array.from(type.attributes, ([name, part]) => `${name}: ${layOut(part, inner)}`))}})`;
    default:
      return type.kind;
  }
}
