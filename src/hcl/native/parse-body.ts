import { error, type Range } from "../../diagnostics/index.js";
import type { Attribute, Block } from "../body.js";
import { setTwice } from "../body-errors.js";
import type { Expression } from "../expression.js";
import { NativeBody } from "./body.js";
import { parseQuotedText } from "./parse-template.js";
import type { Parser } from "./parser.js";
import { endOfBrokenItem } from "./recovery.js";
import type { Token } from "./token.js";

interface Items {
  readonly attributes: Map<string, Attribute>;
  readonly blocks: Block[];
}

/** A mistake costs only the argument or block header that it is in. A broken argument stays, with an invalid value. */
export function parseFile(parser: Parser): NativeBody {
  const { attributes, blocks } = parseItems(parser, "end");
  return new NativeBody(attributes, blocks, parser.source.range(0, 0));
}

function parseItems(parser: Parser, closer: "}" | "end"): Items {
  const items: Items = { attributes: new Map(), blocks: [] };
  for (;;) {
    parser.skipNewlines();
    if (parser.at(closer) || parser.at("end") || parser.exhausted) return items;
    const start = parser.index;
    if (parser.attempt(() => parseItem(parser, items))) continue;
    parser.index = endOfBrokenItem(parser, start, closer);
    keepBrokenArgument(parser, start, items);
  }
}

function parseItem(parser: Parser, items: Items): true {
  if (!parser.at("identifier")) {
    const advice = parser.at("openQuote") ? "The name of an argument or block has no quotes." : undefined;
    parser.unexpected("Argument or block expected", "the name of an argument or block", advice);
  }
  const name = parser.next();
  const isArgument = parser.at("=");
  if (isArgument) addAttribute(parser, items, parseAttribute(parser, name));
  else items.blocks.push(parseBlock(parser, name));
  if (parser.at("newline") || parser.at("end") || parser.exhausted) return true;
  const advice = parser.at(",") ? "Arguments and blocks go on lines of their own, without commas." : undefined;
  return parser.unexpected("Missing new line", `a new line after the ${isArgument ? "argument" : "block"}`, advice);
}

function parseAttribute(parser: Parser, name: Token): Attribute {
  parser.next();
  const expression = parser.expression();
  return { name: parser.textOf(name), expression, nameRange: parser.rangeOf(name), range: parser.rangeFrom(name) };
}

function addAttribute(parser: Parser, items: Items, attribute: Attribute): void {
  const earlier = items.attributes.get(attribute.name)?.nameRange;
  if (earlier) parser.report(setTwice(attribute.name, earlier, attribute.nameRange));
  else items.attributes.set(attribute.name, attribute);
}

/** Keeps the name declared, so that the one mistake does not also make it missing wherever it is used. */
function keepBrokenArgument(parser: Parser, start: number, items: Items): void {
  const token = parser.tokenAt(start);
  const equals = parser.tokenAt(start + 1);
  const name = parser.textOf(token);
  if (token.kind !== "identifier" || equals.kind !== "=" || items.attributes.has(name)) return;
  let last = parser.index - 1;
  while (parser.tokenAt(last).kind === "newline") last--;
  const { end } = parser.tokenAt(last);
  const expression: Expression = { kind: "invalid", range: parser.source.range(equals.end, end) };
  const range = parser.source.range(token.start, end);
  items.attributes.set(name, { name, expression, nameRange: parser.rangeOf(token), range });
}

function parseBlock(parser: Parser, type: Token): Block {
  const labels: string[] = [];
  const labelRanges: Range[] = [];
  while (parser.at("identifier") || parser.at("openQuote")) {
    const label = parser.peek();
    labels.push(label.kind === "identifier" ? parser.textOf(parser.next()) : parseQuotedText(parser));
    labelRanges.push(parser.rangeFrom(label));
  }
  const headerRange = parser.rangeFrom(type);
  const open = openBlock(parser, labels.length > 0);
  parser.nesting.descend();
  const multiline = parser.at("newline") || parser.at("}") || parser.at("end");
  const { attributes, blocks } = multiline ? parseBlockItems(parser, open) : parseOneLine(parser, open);
  parser.nesting.ascend();
  return {
    type: parser.textOf(type),
    labels,
    body: new NativeBody(attributes, blocks, parser.rangeOf(open)),
    typeRange: parser.rangeOf(type),
    labelRanges,
    headerRange,
    range: parser.rangeFrom(type),
  };
}

function openBlock(parser: Parser, labelled: boolean): Token {
  if (parser.at("newline") && parser.tokenAt(parser.index + 1).kind === "{") {
    const detail = 'The "{" that opens a block must be on the same line as its type and labels.';
    parser.report(error("Misplaced brace", detail, parser.rangeOf(parser.next())));
  }
  if (labelled) return parser.expect("{", "Invalid block header", 'another label or "{"');
  return parser.expect("{", "Argument or block expected", '"=" to set an argument, or "{" to open a block');
}

function parseBlockItems(parser: Parser, open: Token): Items {
  const errorsBefore = parser.errorCount;
  const items = parseItems(parser, "}");
  // After a mistake inside the block, the brace was most likely skipped with it.
  if (!parser.accept("}") && parser.errorCount === errorsBefore) {
    const detail = 'The file ends before the "}" of this block. The brace may be missing from something inside it.';
    parser.report(error("Unclosed block", detail, parser.rangeOf(open)));
  }
  return items;
}

function parseOneLine(parser: Parser, open: Token): Items {
  const summary = "Invalid one-line block";
  const advice = "A block on one line holds one argument and nothing else. For more, give each a line of its own.";
  const name = parser.expect("identifier", summary, 'an argument, a new line or "}"');
  if (!parser.at("=")) parser.unexpected(summary, '"="', advice);
  const attribute = parseAttribute(parser, name);
  if (parser.at("end")) parser.fail("Unclosed block", 'The file ends before the "}" of this block.', open);
  if (!parser.accept("}")) parser.unexpected(summary, '"}"', advice);
  return { attributes: new Map([[attribute.name, attribute]]), blocks: [] };
}
