import { Num, numberValue } from "../../values/index.js";
import { type Literal, literal } from "../expression.js";
import type { Parser } from "./parser.js";

export function parseNumber(parser: Parser): Literal {
  const token = parser.next();
  const number =
    Num.parse(parser.textOf(token)) ??
    parser.fail(
      "Invalid number",
      "This is malformed or out of range. If it is meant as text, put it in quotes.",
      token,
    );
  return literal(numberValue(number), parser.rangeOf(token));
}
