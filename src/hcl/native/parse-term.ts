import { DYNAMIC_NULL, FALSE, TRUE, type Value } from "../../values/index.js";
import { type Call, type Expression, literal } from "../expression.js";
import { parseObject, parseTuple } from "./parse-collections.js";
import { parseNumber } from "./parse-number.js";
import { parseHeredoc, parseQuoted } from "./parse-template.js";
import type { Parser } from "./parser.js";
import type { Token } from "./token.js";

const KEYWORDS = new Map<string, Value>([
  ["true", TRUE],
  ["false", FALSE],
  ["null", DYNAMIC_NULL],
]);

/** Parses an operand, up to any steps that follow it. */
export function parseTerm(parser: Parser): Expression {
  switch (parser.peek().kind) {
    case "identifier":
      return parseName(parser);
    case "number":
      return parseNumber(parser);
    case "openQuote":
      return parseQuoted(parser);
    case "openHeredoc":
      return parseHeredoc(parser);
    case "[":
      return parseTuple(parser);
    case "{":
      return parseObject(parser);
    case "(":
      return parser.ignoringNewlines(() => parseParentheses(parser));
    case "newline":
      return parser.unexpected("Missing expression", "an expression", "Only brackets let one go on to the next line.");
    default:
      return parser.unexpected("Missing expression", "an expression");
  }
}

function parseName(parser: Parser): Expression {
  const token = parser.next();
  if (parser.at("(") || parser.at("::")) return parseCall(parser, token);
  const root = parser.textOf(token);
  const range = parser.rangeOf(token);
  const keyword = KEYWORDS.get(root);
  return keyword ? literal(keyword, range) : { kind: "traversal", root, rootRange: range, steps: [], range };
}

function parseParentheses(parser: Parser): Expression {
  const open = parser.next();
  const inner = parser.expression();
  parser.expect(")", "Unclosed parenthesis", '")"');
  return { kind: "parentheses", inner, range: parser.rangeFrom(open) };
}

function parseCall(parser: Parser, first: Token): Call {
  let name = parser.textOf(first);
  while (parser.accept("::")) {
    name += `::${parser.textOf(parser.expect("identifier", "Invalid function name", 'a name after "::"'))}`;
  }
  const nameRange = parser.rangeFrom(first);
  const open = parser.expect("(", "Invalid function call", '"(" and the arguments');
  return parser.ignoringNewlines(() => {
    const args: Expression[] = [];
    let expandsLast = false;
    while (!parser.at(")")) {
      args.push(parser.expression());
      expandsLast = parser.accept("...") !== undefined;
      if (expandsLast || !parser.accept(",")) break;
    }
    if (expandsLast) parser.expect(")", "Misplaced expansion", '")", since only the last argument can have "..."');
    else parser.close(open, ")", "Missing comma", '"," or ")" after the argument');
    return { kind: "call", name, nameRange, args, expandsLast, range: parser.rangeFrom(first) };
  });
}
