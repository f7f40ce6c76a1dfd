import { quoteString, type Type } from "../../values/index.js";
import { isIdentifier } from "../native/identifier.js";

/** A type as a configuration writes it, such as `list(object({ name = string }))`. */
export function formatType(type: Type): string {
  switch (type.kind) {
    case "dynamic":
      return "any";
    case "list":
    case "set":
    case "map":
      return `${type.kind}(${formatType(type.element)})`;
    case "tuple":
      return `tuple([${type.elements.map(formatType).join(", ")}])`;
    case "object": {
      const attributes = Array.from(type.attributes, ([name, attribute]) => {
        const written = type.optional.has(name) ? `optional(${formatType(attribute)})` : formatType(attribute);
        return `${isIdentifier(name) ? name : quoteString(name)} = ${written}`;
      });
      return attributes.length === 0 ? "object({})" : `object({ ${attributes.join(", ")} })`;
    }
    default:
      return type.kind;
  }
}
