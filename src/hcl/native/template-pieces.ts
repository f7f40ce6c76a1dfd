import { didYouMean, type Range } from "../../diagnostics/index.js";
import type { Expression } from "../expression.js";
import { type LoopHeader, parseLoopHeader } from "./parse-collections.js";
import type { Parser } from "./parser.js";
import type { Token } from "./token.js";
import { trimEnd, trimStart } from "./whitespace.js";

/** A template read flat, before its directives are paired up. */
export type Piece = { readonly token: Token; readonly range: Range } & (
  | { readonly kind: "text"; text: string }
  | Sequence
);

type Sequence =
  | { readonly kind: "interpolation"; readonly expression: Expression }
  | { readonly kind: "if"; readonly condition: Expression }
  | { readonly kind: "for"; readonly header: LoopHeader }
  | { readonly kind: "else" | "endif" | "endfor" };

const DIRECTIVES = ["if", "else", "endif", "for", "endfor"];

/** Reads up to the first token that is not part of the template. A strip marker reaches one line's text at most. */
export function readPieces(parser: Parser, decode: (parser: Parser, token: Token) => string): Piece[] {
  const pieces: Piece[] = [];
  let stripsNext = false;
  for (;;) {
    const token = parser.peek();
    if (parser.accept("text")) {
      const text = decode(parser, token);
      pieces.push({ kind: "text", text: stripsNext ? trimStart(text) : text, token, range: parser.rangeOf(token) });
      stripsNext = false;
    } else if (parser.accept("openInterpolation") ?? parser.accept("openDirective")) {
      const previous = pieces.at(-1);
      if (previous?.kind === "text" && parser.textOf(token).endsWith("~")) previous.text = trimEnd(previous.text);
      const sequence = parser.ignoringNewlines(() => readSequence(parser, token));
      stripsNext = parser.textOf(parser.ignoringNewlines(() => closeSequence(parser, token))).startsWith("~");
      pieces.push({ ...sequence, token, range: parser.rangeFrom(token) });
    } else {
      return pieces;
    }
  }
}

function readSequence(parser: Parser, open: Token): Sequence {
  if (open.kind === "openInterpolation") return { kind: "interpolation", expression: parser.expression() };
  const token = parser.expect("identifier", "Invalid directive", '"if", "else", "endif", "for" or "endfor"');
  const keyword = parser.textOf(token);
  switch (keyword) {
    case "if":
      return { kind: "if", condition: parser.expression() };
    case "for":
      return { kind: "for", header: parseLoopHeader(parser, "Invalid directive") };
    case "else":
    case "endif":
    case "endfor":
      return { kind: keyword };
    default: {
      const hint = didYouMean(keyword, DIRECTIVES) || ' For a literal "%{", write "%%{".';
      return parser.fail("Invalid directive", `The directives are if, else, endif, for and endfor.${hint}`, token);
    }
  }
}

function closeSequence(parser: Parser, open: Token): Token {
  const interpolates = open.kind === "openInterpolation";
  const summary = interpolates ? "Unclosed interpolation" : "Unclosed directive";
  if (interpolates && (parser.at("openQuote") || parser.at("end"))) {
    parser.fail(summary, 'This "${" has no "}" after its expression.', open);
  }
  const advice = interpolates ? 'If this is meant for a shell or another language, write "$${" for "${".' : undefined;
  return parser.accept("closeSequence") ?? parser.unexpected(summary, '"}"', advice);
}
