import type { Diagnostics, SourceFile } from "../../diagnostics/index.js";
import type { Body, Content } from "../body.js";
import type { Expression, Traversal } from "../expression.js";
import { parseFile } from "./parse-body.js";
import { parseConditional } from "./parse-operators.js";
import { parseAddress } from "./parse-steps.js";
import { parseBareTemplate } from "./parse-template.js";
import { Parser, type Source } from "./parser.js";
import { scan, scanTemplate } from "./scanner.js";

const bodies = new WeakMap<SourceFile, Content>();

/** Parses a file of the native syntax. After errors, the body still holds all that could be read. */
export function parseNative(file: SourceFile, diagnostics: Diagnostics): Body & Content {
  const body = parseFile(new Parser(sourceOf(file), scan, parseConditional, diagnostics));
  bodies.set(file, body);
  return body;
}

/** The file is parsed only if it has not been yet. */
export function topLevelBlocks(file: SourceFile): Content["blocks"] {
  return (bodies.get(file) ?? parseNative(file, [])).blocks;
}

/** Parses text that is one expression, on any number of lines. */
export function parseExpression(file: SourceFile, diagnostics: Diagnostics): Expression {
  return expressionIn(sourceOf(file), diagnostics);
}

/** Parses text that is a template as a whole, without quotes around it. */
export function parseTemplate(file: SourceFile, diagnostics: Diagnostics): Expression {
  return templateIn(sourceOf(file), diagnostics);
}

/** Parses an address, such as `module.a["x"].aws_vpc.main[0]`. */
export function parseTraversal(file: SourceFile, diagnostics: Diagnostics): Traversal | undefined {
  return traversalIn(sourceOf(file), diagnostics);
}

export function expressionIn(source: Source, diagnostics: Diagnostics): Expression {
  const parser = new Parser(source, scan, parseConditional, diagnostics);
  const parse = (): Expression => {
    const expression = parser.expression();
    parser.expect("end", "Text after the expression", "the expression to end");
    return expression;
  };
  return parser.ignoringNewlines(() => flawless(parser, parse)) ?? invalid(source);
}

export function templateIn(source: Source, diagnostics: Diagnostics): Expression {
  const parser = new Parser(source, scanTemplate, parseConditional, diagnostics);
  return flawless(parser, () => parseBareTemplate(parser)) ?? invalid(source);
}

export function traversalIn(source: Source, diagnostics: Diagnostics): Traversal | undefined {
  const parser = new Parser(source, scan, parseConditional, diagnostics);
  return parser.ignoringNewlines(() => flawless(parser, () => parseAddress(parser)));
}

function flawless<T>(parser: Parser, parse: () => T): T | undefined {
  const result = parser.attempt(parse);
  return parser.errorCount === 0 ? result : undefined;
}

function invalid(source: Source): Expression {
  return { kind: "invalid", range: source.range(0, source.text.length) };
}

function sourceOf(file: SourceFile): Source {
  return { text: file.text, range: (start, end) => ({ file, start, end }) };
}
