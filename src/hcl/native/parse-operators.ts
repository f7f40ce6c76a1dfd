import type { BinaryOperator, Expression, Operation } from "../expression.js";
import { parseSteps } from "./parse-steps.js";
import { parseTerm } from "./parse-term.js";
import type { Parser } from "./parser.js";
import type { TokenKind } from "./token.js";

/** From the loosest to the tightest. */
const LEVELS: readonly (readonly BinaryOperator[])[] = [
  ["||"],
  ["&&"],
  ["==", "!="],
  ["<", "<=", ">", ">="],
  ["+", "-"],
  ["*", "/", "%"],
];

const OPERATORS = new Map<TokenKind, { readonly operator: BinaryOperator; readonly level: number }>(
  LEVELS.flatMap((operators, level) => operators.map((operator) => [operator, { operator, level }] as const)),
);

/** Parses a whole expression. Call it through `Parser.expression`, which counts the nesting. */
export function parseConditional(parser: Parser): Expression {
  const start = parser.peek();
  const condition = parseOperation(parser, 0);
  if (!parser.accept("?")) return condition;
  const whenTrue = parser.expression();
  parser.expect(":", "Incomplete conditional", '":" and the result for a false condition');
  const whenFalse = parser.expression();
  return { kind: "conditional", condition, whenTrue, whenFalse, range: parser.rangeFrom(start) };
}

/** Parses operands joined by operators of at least the given level. */
function parseOperation(parser: Parser, loosest: number): Expression {
  const start = parser.peek();
  const outerReach = parser.nesting.startChain();
  let first = parseUnary(parser);
  let next = OPERATORS.get(parser.peek().kind);
  while (next && next.level >= loosest) {
    const { level } = next;
    const rest: Operation["rest"][number][] = [];
    while (next?.level === level) {
      parser.next();
      rest.push({ operator: next.operator, operand: parseOperation(parser, level + 1) });
      next = OPERATORS.get(parser.peek().kind);
    }
    first = { kind: "operation", first, rest, range: parser.rangeFrom(start) };
    parser.nesting.wrapChain();
  }
  parser.nesting.endChain(outerReach);
  return first;
}

function parseUnary(parser: Parser): Expression {
  const start = parser.peek();
  if (start.kind !== "-" && start.kind !== "!") return parseSteps(parser, start, parseTerm(parser));
  parser.next();
  parser.nesting.descend();
  const operand = parseUnary(parser);
  parser.nesting.ascend();
  return { kind: "unary", operator: start.kind, operand, range: parser.rangeFrom(start) };
}
