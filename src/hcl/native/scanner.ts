import { identifierEnd } from "./identifier.js";
import type { Punctuation, Token, TokenKind } from "./token.js";
import { trimEnd, trimStart } from "./whitespace.js";

/** Splits a configuration file or an expression into tokens. It never fails: mistakes are the parser's to report. */
export function scan(text: string): Token[] {
  return new Scanner(text, { kind: "code" }).run();
}

/** Splits text that is a template from its first character, such as a template file. */
export function scanTemplate(text: string): Token[] {
  return new Scanner(text, { kind: "bare" }).run();
}

type Mode =
  | { readonly kind: "code" | "quoted" | "bare" }
  | { readonly kind: "heredoc"; readonly marker: string }
  /** Inside `${ }` or `%{ }`, with the number of braces that are open there. */
  | { readonly kind: "sequence"; braces: number };

const QUOTED: Mode = { kind: "quoted" };

/** By first character, longest first. */
const PUNCTUATION = new Map<string, readonly Punctuation[]>([
  ["=", ["==", "=>", "="]],
  ["!", ["!=", "!"]],
  ["<", ["<=", "<"]],
  [">", [">=", ">"]],
  [".", ["...", "."]],
  [":", ["::", ":"]],
  ["&", ["&&"]],
  ["|", ["||"]],
  ...(["{", "}", "[", "]", "(", ")", ",", "?", "+", "-", "*", "/", "%"] as const).map(
    (mark): [string, Punctuation[]] => [mark, [mark]],
  ),
]);

class Scanner {
  private readonly text: string;
  private readonly tokens: Token[] = [];
  private readonly outerModes: Mode[] = [];
  private mode: Mode;
  private position: number;
  private readonly lastCommentEnd: number;

  constructor(text: string, mode: Mode) {
    this.text = text;
    this.mode = mode;
    this.position = text.startsWith("\ufeff") ? 1 : 0;
    this.lastCommentEnd = text.lastIndexOf("*/");
  }

  run(): Token[] {
    while (this.position < this.text.length) {
      const { mode } = this;
      if (mode.kind === "code" || mode.kind === "sequence") this.scanCode();
      else if (mode.kind === "quoted") this.scanQuoted();
      else if (mode.kind !== "heredoc" || !this.scanHeredocEnd(mode.marker)) this.scanLine();
    }
    this.emit("end", this.position);
    return this.tokens;
  }

  private scanCode(): void {
    const { text, position } = this;
    const character = text.charAt(position);
    if (character === " " || character === "\t") {
      this.position++;
    } else if (this.newlineLength(position) > 0) {
      this.emit("newline", position + this.newlineLength(position));
    } else if (character === '"') {
      this.enter(QUOTED, "openQuote", position + 1);
    } else if (isDigit(character)) {
      this.emit("number", numberEnd(text, position));
    } else if (character === "#" || (character === "/" && text[position + 1] === "/")) {
      this.emit("comment", this.lineEnd(position));
    } else if (character === "/" && text[position + 1] === "*") {
      if (this.lastCommentEnd < position + 2) this.emit("invalid", position + 2);
      else this.emit("comment", text.indexOf("*/", position + 2) + 2);
    } else if (!(character === "<" && this.scanHeredocStart()) && !this.scanSequenceEnd(character)) {
      this.scanWord(character);
    }
  }

  private scanWord(first: string): void {
    const { text, position } = this;
    const mark = PUNCTUATION.get(first)?.find((candidate) => text.startsWith(candidate, position));
    const end = mark ? position + mark.length : identifierEnd(text, position);
    if (end > position) this.emit(mark ?? "identifier", end);
    else this.emit("invalid", position + ((text.codePointAt(position) ?? 0) > 0xffff ? 2 : 1));
  }

  /** Counts braces inside a sequence, and takes the one that closes it. */
  private scanSequenceEnd(character: string): boolean {
    const { mode, position } = this;
    if (mode.kind !== "sequence") return false;
    if (mode.braces === 0 && (character === "}" || this.text.startsWith("~}", position))) {
      this.emit("closeSequence", position + (character === "}" ? 1 : 2));
      this.leave();
      return true;
    }
    if (character === "{") mode.braces++;
    else if (character === "}") mode.braces--;
    return false;
  }

  private scanHeredocStart(): boolean {
    const { text, position } = this;
    if (text[position + 1] !== "<") return false;
    const start = position + (text[position + 2] === "-" ? 3 : 2);
    const end = identifierEnd(text, start);
    if (end === start || this.newlineLength(end) === 0) return false;
    this.enter({ kind: "heredoc", marker: text.slice(start, end) }, "openHeredoc", end + this.newlineLength(end));
    return true;
  }

  private scanHeredocEnd(marker: string): boolean {
    const { text, position } = this;
    if (text[position - 1] !== "\n") return false;
    const end = this.lineEnd(position);
    // A marker on the last line does not count unless a newline follows it.
    if (end === text.length || trimStart(trimEnd(text.slice(position, end))) !== marker) return false;
    this.emit("closeHeredoc", end);
    this.leave();
    return true;
  }

  private scanQuoted(): void {
    const { text } = this;
    let end = this.position;
    while (end < text.length && text[end] !== '"' && this.newlineLength(end) === 0 && !this.opensSequence(end)) {
      const escapes = text[end] === "\\" && end + 1 < text.length && this.newlineLength(end + 1) === 0;
      end += escapes ? 2 : this.textLength(end);
    }
    if (end > this.position) this.emit("text", end);
    if (this.opensSequence(end)) {
      this.scanSequenceStart();
      return;
    }
    if (text[end] === '"') this.emit("closeQuote", end + 1);
    // An unclosed string ends with its line, so that the lines after it are still read as code.
    this.leave();
  }

  /** Scans a heredoc or bare template up to the next sequence or line. */
  private scanLine(): void {
    const { text } = this;
    let end = this.position;
    while (end < text.length && text[end] !== "\n" && !this.opensSequence(end)) end += this.textLength(end);
    if (text[end] === "\n") this.emit("text", end + 1);
    else if (end > this.position) this.emit("text", end);
    else this.scanSequenceStart();
  }

  private scanSequenceStart(): void {
    const { text, position } = this;
    const kind = text[position] === "$" ? "openInterpolation" : "openDirective";
    this.enter({ kind: "sequence", braces: 0 }, kind, position + (text[position + 2] === "~" ? 3 : 2));
  }

  private opensSequence(at: number): boolean {
    const character = this.text[at];
    return (character === "$" || character === "%") && this.text[at + 1] === "{";
  }

  /** The escapes `$${` and `%%{` are passed over whole. */
  private textLength(at: number): number {
    return this.text[at] === this.text[at + 1] && this.opensSequence(at + 1) ? 3 : 1;
  }

  private newlineLength(at: number): number {
    const character = this.text[at];
    if (character === "\n") return 1;
    return character === "\r" && this.text[at + 1] === "\n" ? 2 : 0;
  }

  private lineEnd(from: number): number {
    const feed = this.text.indexOf("\n", from);
    if (feed < 0) return this.text.length;
    return feed > from && this.text[feed - 1] === "\r" ? feed - 1 : feed;
  }

  private emit(kind: TokenKind, end: number): void {
    this.tokens.push({ kind, start: this.position, end });
    this.position = end;
  }

  private enter(mode: Mode, kind: TokenKind, end: number): void {
    this.emit(kind, end);
    this.outerModes.push(this.mode);
    this.mode = mode;
  }

  private leave(): void {
    this.mode = this.outerModes.pop() ?? this.mode;
  }
}

/** Takes all that looks like one number, so that `1.2.3` is reported as a whole. A final dot is left. */
function numberEnd(text: string, start: number): number {
  let end = start;
  for (let at = start; ; at++) {
    const character = text.charAt(at);
    if (character === "e" || character === "E") {
      at += text[at + 1] === "+" || text[at + 1] === "-" ? 2 : 1;
      if (!isDigit(text.charAt(at))) return end;
    } else if (character === ".") {
      continue;
    } else if (!isDigit(character)) {
      return end;
    }
    end = at + 1;
  }
}

function isDigit(character: string): boolean {
  return character >= "0" && character <= "9";
}
