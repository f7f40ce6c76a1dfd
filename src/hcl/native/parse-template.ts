import { type Range, spanning } from "../../diagnostics/index.js";
import { stringValue } from "../../values/index.js";
import { CURLY_QUOTE } from "../characters.js";
import { type Expression, type ForExpression, literal } from "../expression.js";
import type { Parser } from "./parser.js";
import { type Piece, readPieces } from "./template-pieces.js";
import { dedent, quotedText, rawText } from "./template-text.js";
import type { Token } from "./token.js";

export function parseQuoted(parser: Parser): Expression {
  return parser.heedingNewlines(() => {
    const open = parser.next();
    const pieces = readPieces(parser, quotedText);
    return assemble(parser, pieces, closeQuote(parser, open), parser.rangeFrom(open));
  });
}

/** Parses a quoted string that cannot be a template, such as a block's label. */
export function parseQuotedText(parser: Parser): string {
  return parser.heedingNewlines(() => {
    const open = parser.next();
    const text = parser.at("text") ? quotedText(parser, parser.next()) : "";
    if (parser.at("openInterpolation") || parser.at("openDirective")) {
      const detail = 'This string must be plain text. For a literal "${" or "%{", write "$${" or "%%{".';
      parser.fail("Template not allowed", detail, parser.peek());
    }
    closeQuote(parser, open);
    return text;
  });
}

export function parseHeredoc(parser: Parser): Expression {
  const open = parser.next();
  const pieces = readPieces(parser, rawText);
  const opening = parser.textOf(open).trimEnd();
  const closing = parser.next();
  if (closing.kind !== "closeHeredoc") {
    const marker = opening.replace(/^<<-?/, "");
    const detail = `The text ends inside a heredoc. Close it with a line that holds only ${marker}, and ends in a newline.`;
    parser.fail("Unclosed heredoc", detail, closing);
  }
  if (opening.startsWith("<<-")) dedent(pieces);
  return assemble(parser, pieces, closing, parser.rangeFrom(open));
}

/** Parses all of the text as a template. */
export function parseBareTemplate(parser: Parser): Expression {
  const pieces = readPieces(parser, rawText);
  return assemble(parser, pieces, parser.peek(), parser.source.range(0, parser.source.text.length));
}

function closeQuote(parser: Parser, open: Token): Token {
  const stop = parser.peek();
  if (parser.accept("closeQuote")) return stop;
  const advice = CURLY_QUOTE.test(parser.source.text.slice(open.end, stop.start))
    ? 'It holds a curly quote, which cannot close it: use a straight one, ".'
    : "For text on several lines, use \\n or a heredoc.";
  return parser.fail("Unclosed string", `This string has no closing quote on its line. ${advice}`, stop);
}

function assemble(parser: Parser, pieces: readonly Piece[], closing: Token, range: Range): Expression {
  const [first] = pieces;
  if (pieces.length === 1 && first?.kind === "interpolation") {
    return { kind: "interpolation", inner: first.expression, range };
  }
  const assembler = new Assembler(parser, pieces, closing);
  const template = assembler.template(range);
  const stray = assembler.next();
  if (stray) {
    const opener = stray.kind === "endfor" ? "for" : "if";
    parser.fail("Unmatched directive", `No "${opener}" directive is open for this "${stray.kind}".`, stray.token);
  }
  return template;
}

/** Pairs up the directives among a template's pieces. */
class Assembler {
  private readonly parser: Parser;
  private readonly pieces: readonly Piece[];
  private readonly closing: Token;
  private index = 0;

  constructor(parser: Parser, pieces: readonly Piece[], closing: Token) {
    this.closing = closing;
    this.parser = parser;
    this.pieces = pieces;
  }

  next(): Piece | undefined {
    return this.pieces[this.index++];
  }

  /** Takes pieces up to one that ends a directive. The result is always a string, even for a lone interpolation. */
  template(range: Range): Expression {
    const parts: Expression[] = [];
    let plain = true;
    for (let piece = this.pieces[this.index]; piece; piece = this.pieces[this.index]) {
      const part = this.part(piece);
      if (!part) break;
      parts.push(part);
      plain &&= piece.kind === "text";
    }
    if (plain) return { ...(parts[0] ?? literal(stringValue(""), range)), range };
    return { kind: "template", parts, range };
  }

  private part(piece: Piece): Expression | undefined {
    switch (piece.kind) {
      case "text":
        return this.text(piece.range);
      case "interpolation":
        this.index++;
        return piece.expression;
      case "if": {
        const whenTrue = this.body(piece);
        const otherwise = this.pieces[this.index];
        const whenFalse = otherwise?.kind === "else" ? this.body(otherwise) : literal(stringValue(""), piece.range);
        return { kind: "conditional", condition: piece.condition, whenTrue, whenFalse, range: this.end(piece) };
      }
      case "for": {
        const value = this.body(piece);
        const range = this.end(piece);
        const plainLoop = { key: undefined, grouped: false, condition: undefined };
        const loop: ForExpression = { kind: "for", ...piece.header, ...plainLoop, value, range };
        return { kind: "templateLoop", loop, range };
      }
      default:
        return undefined;
    }
  }

  /** Joins adjacent lines into one literal. */
  private text(first: Range): Expression {
    let text = "";
    let last = first;
    for (let piece = this.pieces[this.index]; piece?.kind === "text"; piece = this.pieces[++this.index]) {
      text += piece.text;
      last = piece.range;
    }
    return literal(stringValue(text), spanning(first, last));
  }

  private body(opener: Piece): Expression {
    this.index++;
    this.parser.nesting.descend();
    const body = this.template(opener.range);
    this.parser.nesting.ascend();
    const { file, end: start } = opener.range;
    return { ...body, range: { file, start, end: this.pieces[this.index - 1]?.range.end ?? start } };
  }

  /** Takes the directive that closes `opener`, and gives the range of the whole. */
  private end(opener: Piece): Range {
    const wanted = `end${opener.kind}`;
    const found = this.next();
    if (found?.kind === wanted) return spanning(opener.range, found.range);
    const detail = `The "${opener.kind}" directive needs its %{ ${wanted} } before this point.`;
    return this.parser.fail("Unclosed directive", detail, found?.token ?? this.closing);
  }
}
