import type { Type } from "./type.js";

/** A type in words, such as "list of string". Tuples and objects are named without their parts. */
export function describeType(type: Type): string {
  switch (type.kind) {
    case "list":
    case "set":
    case "map":
      return `${type.kind} of ${describeType(type.element)}`;
    case "dynamic":
      return "any type";
    default:
      return type.kind;
  }
}

/** With its article, to stand in a sentence: "a list of string", "an object". */
export function describeTypeWithArticle(type: Type): string {
  if (type.kind === "dynamic") return "a value of any type";
  return `${type.kind === "object" ? "an" : "a"} ${describeType(type)}`;
}
