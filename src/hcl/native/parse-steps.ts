import { spanning } from "../../diagnostics/index.js";
import { stringValue } from "../../values/index.js";
import type { AccessStep, Expression, Step, Traversal } from "../expression.js";
import { parseNumber } from "./parse-number.js";
import { parseQuotedText } from "./parse-template.js";
import type { Parser } from "./parser.js";
import type { Token } from "./token.js";

/** Parses the steps after a term that began at `start`. Those that are written out after a name join its traversal. */
export function parseSteps(parser: Parser, start: Token, term: Expression): Expression {
  if (!parser.at(".") && !parser.at("[")) return term;
  const steps = parseAccessSteps(parser);
  const range = parser.rangeFrom(start);
  if (term.kind !== "traversal") return { kind: "access", source: term, steps, range };

  const written: Step[] = [];
  for (const step of steps) {
    if (step.kind === "computed" || step.kind === "splat") break;
    written.push(step);
  }
  const source = { ...term, steps: written, range: spanning(term.range, (written.at(-1) ?? term).range) };
  return written.length === steps.length
    ? source
    : { kind: "access", source, steps: steps.slice(written.length), range };
}

/** Parses an address: a name, attributes, and keys that are plain numbers or strings. */
export function parseAddress(parser: Parser): Traversal {
  const summary = "Invalid address";
  const root = parser.expect("identifier", summary, "a name");
  const steps: Step[] = [];
  while (!parser.at("end")) {
    const start = parser.peek();
    if (parser.accept(".")) {
      const name = parser.textOf(parser.expect("identifier", summary, 'a name after "."'));
      steps.push({ kind: "attribute", name, range: parser.rangeFrom(start) });
      continue;
    }
    parser.expect("[", summary, '"." or "["');
    if (!parser.at("number") && !parser.at("openQuote")) parser.unexpected(summary, "a number or a quoted string");
    const key = parser.at("number") ? parseNumber(parser).value : stringValue(parseQuotedText(parser));
    parser.expect("]", summary, '"]"');
    steps.push({ kind: "index", key, range: parser.rangeFrom(start) });
  }
  const rootRange = parser.rangeOf(root);
  return { kind: "traversal", root: parser.textOf(root), rootRange, steps, range: parser.rangeFrom(root) };
}

function parseAccessSteps(parser: Parser): AccessStep[] {
  const steps: AccessStep[] = [];
  while (parser.at(".") || parser.at("[")) {
    const start = parser.next();
    if (start.kind === ".") {
      steps.push(parser.accept("*") ? parseAttributeSplat(parser, start) : parseDotted(parser, start));
    } else {
      steps.push(parser.accept("*") ? parseFullSplat(parser, start) : parseIndex(parser, start));
    }
  }
  return steps;
}

/** `.name`, or the legacy index `.0`. */
function parseDotted(parser: Parser, dot: Token): Step {
  if (!parser.at("number")) {
    const name = parser.textOf(parser.expect("identifier", "Missing attribute name", 'a name after "."'));
    return { kind: "attribute", name, range: parser.rangeFrom(dot) };
  }
  if (parser.textOf(parser.peek()).includes(".")) {
    parser.fail("Invalid index", "Two indexes in a row need brackets, as in [0][1].", parser.peek());
  }
  return { kind: "index", key: parseNumber(parser).value, range: parser.rangeFrom(dot) };
}

function parseIndex(parser: Parser, open: Token): AccessStep {
  return parser.ignoringNewlines(() => {
    const key = parser.expression();
    parser.expect("]", "Unclosed index", '"]" after the key');
    const range = parser.rangeFrom(open);
    return key.kind === "literal" ? { kind: "index", key: key.value, range } : { kind: "computed", key, range };
  });
}

/** `[*]` applies every step after it to each element. */
function parseFullSplat(parser: Parser, open: Token): AccessStep {
  parser.expect("]", "Unclosed splat", '"]" after "[*"');
  const range = parser.rangeFrom(open);
  parser.nesting.descend();
  const each = parseAccessSteps(parser);
  parser.nesting.ascend();
  return { kind: "splat", each, range };
}

/** `.*` applies only the dotted steps after it. A bracket then applies to the whole result. */
function parseAttributeSplat(parser: Parser, dot: Token): AccessStep {
  const range = parser.rangeFrom(dot);
  const each: Step[] = [];
  while (parser.at(".")) {
    const next = parser.next();
    if (parser.at("*")) parser.fail("Nested splat", 'A ".*" cannot follow another. Write both as [*].', parser.peek());
    each.push(parseDotted(parser, next));
  }
  return { kind: "splat", each, range };
}
