import type { Binding, Expression, ForExpression, Pair, Traversal } from "../expression.js";
import type { Parser } from "./parser.js";
import type { Token } from "./token.js";

const INVALID_FOR = "Invalid for expression";

/** Parses `[a, b]` or `[for ...]`. */
export function parseTuple(parser: Parser): Expression {
  return parser.ignoringNewlines(() => {
    const open = parser.next();
    if (parser.acceptKeyword("for")) return parseFor(parser, open);
    const elements: Expression[] = [];
    while (!parser.at("]")) {
      elements.push(parser.expression());
      if (!parser.accept(",")) break;
    }
    parser.close(open, "]", "Missing comma", '"," or "]" after the element');
    return { kind: "tuple", elements, range: parser.rangeFrom(open) };
  });
}

/** Parses `{ a = b }` or `{ for ... }`. */
export function parseObject(parser: Parser): Expression {
  const open = parser.next();
  parser.skipNewlines();
  if (parser.acceptKeyword("for")) return parser.ignoringNewlines(() => parseFor(parser, open));
  return parser.heedingNewlines(() => {
    const pairs: Pair[] = [];
    while (!parser.at("}")) {
      pairs.push(parsePair(parser, open));
      if (!parser.accept(",") && !parser.accept("newline")) break;
      parser.skipNewlines();
    }
    parser.close(open, "}", "Missing separator", 'a comma, a new line or "}" after the value');
    return { kind: "object", pairs, range: parser.rangeFrom(open) };
  });
}

function parsePair(parser: Parser, open: Token): Pair {
  const first = parser.peek();
  const written = parser.expression();
  const traversal = first.kind === "identifier" ? keyTraversal(written, parser.textOf(first)) : undefined;
  if (!parser.accept(":")) parser.close(open, "=", "Missing value", '"=" and a value after the key');
  const key: Expression = traversal ? { kind: "bareKey", traversal, range: written.range } : written;
  return { key, value: parser.expression() };
}

/** As keys, `null`, `true` and `false` are names like any other. */
function keyTraversal(key: Expression, root: string): Traversal | undefined {
  if (key.kind === "literal") return { kind: "traversal", root, rootRange: key.range, steps: [], range: key.range };
  return key.kind === "traversal" ? key : undefined;
}

function parseFor(parser: Parser, open: Token): ForExpression {
  const header = parseLoopHeader(parser, INVALID_FOR);
  parser.expect(":", INVALID_FOR, '":" after the collection');
  const first = parser.expression();
  const buildsObject = open.kind === "{";
  if (buildsObject) {
    parser.expect("=>", INVALID_FOR, '"=>" and a value, since braces build an object');
  } else if (parser.at("=>") || parser.at("...")) {
    const detail = `Square brackets build a tuple, which has no keys. To use "${parser.peek().kind}", write braces.`;
    parser.fail(INVALID_FOR, detail, parser.peek());
  }
  const key = buildsObject ? first : undefined;
  const value = buildsObject ? parser.expression() : first;
  const grouped = parser.accept("...") !== undefined;
  const condition = parser.acceptKeyword("if") && parser.expression();
  const close = buildsObject ? "}" : "]";
  parser.expect(close, INVALID_FOR, condition ? `"${close}"` : `"if" or "${close}"`);
  return { kind: "for", ...header, key, value, grouped, condition, range: parser.rangeFrom(open) };
}

export type LoopHeader = Pick<ForExpression, "keyVariable" | "valueVariable" | "collection">;

/** Parses `k, v in collection`, for a `for` expression or directive. */
export function parseLoopHeader(parser: Parser, summary: string): LoopHeader {
  const binding = (wanted: string): Binding => {
    const token = parser.expect("identifier", summary, wanted);
    return { name: parser.textOf(token), range: parser.rangeOf(token) };
  };
  const first = binding('a variable name after "for"');
  const second = parser.accept(",") && binding("a second variable name");
  if (!parser.acceptKeyword("in")) parser.unexpected(summary, '"in" and a collection');
  return { keyVariable: second && first, valueVariable: second ?? first, collection: parser.expression() };
}
