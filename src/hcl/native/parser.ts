import { type Diagnostic, type Diagnostics, error, type Range } from "../../diagnostics/index.js";
import { pastLimit } from "../../limits/index.js";
import type { Expression } from "../expression.js";
import { MAX_SYNTAX_ERRORS, oversized } from "../limits.js";
import { describeToken, invalidTokenError } from "./describe-token.js";
import { Nesting } from "./nesting.js";
import type { Token, TokenKind } from "./token.js";

/** Text to parse, and where each part of it stands: a template inside a JSON string is not a file of its own. */
export interface Source {
  readonly text: string;
  range(start: number, end: number): Range;
}

/** Abandons the argument or block header being parsed. Not an `Error`, since no stack trace is wanted. */
class Abandon {}

/** A position among the tokens, shared by the functions that parse each area of the grammar. */
export class Parser {
  readonly source: Source;
  /** Without comments. */
  readonly tokens: readonly Token[];
  index = 0;
  errorCount = 0;
  /** Set once there is no use in reading on. */
  exhausted = false;
  readonly nesting = new Nesting(() => this.refuseNesting());
  private readonly diagnostics: Diagnostics;
  private readonly parseExpression: (parser: Parser) => Expression;
  private readonly last: Token;
  private skipsNewlines = false;
  private consumedTo = 0;

  /** The areas of the grammar all contain expressions, and reach them through here rather than import each other. */
  constructor(
    source: Source,
    scan: (text: string) => readonly Token[],
    parseExpression: (parser: Parser) => Expression,
    diagnostics: Diagnostics,
  ) {
    this.source = source;
    this.parseExpression = parseExpression;
    this.diagnostics = diagnostics;
    this.last = { kind: "end", start: source.text.length, end: source.text.length };
    const refusal = oversized(source.text.length, source.range(0, 0));
    this.tokens = refusal ? [] : scan(source.text).filter((token) => token.kind !== "comment");
    if (refusal) this.giveUp(refusal);
  }

  expression(): Expression {
    this.nesting.descend();
    const expression = this.parseExpression(this);
    this.nesting.ascend();
    return expression;
  }

  tokenAt(index: number): Token {
    return this.tokens[index] ?? this.last;
  }

  peek(): Token {
    if (this.skipsNewlines) this.skipNewlines();
    return this.tokenAt(this.index);
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.index++;
    this.consumedTo = token.end;
    return token;
  }

  at(kind: TokenKind): boolean {
    return this.peek().kind === kind;
  }

  accept(kind: TokenKind): Token | undefined {
    return this.at(kind) ? this.next() : undefined;
  }

  /** Keywords are ordinary identifiers wherever the grammar does not look for them. */
  acceptKeyword(keyword: string): Token | undefined {
    return this.at("identifier") && this.textOf(this.peek()) === keyword ? this.next() : undefined;
  }

  expect(kind: TokenKind, summary: string, wanted: string): Token {
    return this.accept(kind) ?? this.unexpected(summary, wanted);
  }

  /** Takes a closing bracket. If the text ends first, the error points at the opening one. */
  close(open: Token, kind: TokenKind, summary: string, wanted: string): Token {
    if (this.at("end")) this.fail("Unclosed bracket", `This "${this.textOf(open)}" is never closed.`, open);
    return this.expect(kind, summary, wanted);
  }

  skipNewlines(): void {
    while (this.tokenAt(this.index).kind === "newline") this.index++;
  }

  /** Parses where newlines mean nothing, as between parentheses. */
  ignoringNewlines<T>(parse: () => T): T {
    return this.withNewlines(true, parse);
  }

  heedingNewlines<T>(parse: () => T): T {
    return this.withNewlines(false, parse);
  }

  private withNewlines<T>(skip: boolean, parse: () => T): T {
    const outer = this.skipsNewlines;
    this.skipsNewlines = skip;
    const result = parse();
    this.skipsNewlines = outer;
    return result;
  }

  textOf(token: Token): string {
    return this.source.text.slice(token.start, token.end);
  }

  rangeOf(token: Token): Range {
    return this.source.range(token.start, token.end);
  }

  /** From a token to the last one taken. */
  rangeFrom(first: Token): Range {
    return this.source.range(first.start, Math.max(first.start, this.consumedTo));
  }

  /** The result, or undefined once a syntax error has been reported. */
  attempt<T>(parse: () => T): T | undefined {
    const { skipsNewlines } = this;
    const { depth } = this.nesting;
    try {
      return parse();
    } catch (thrown) {
      if (!(thrown instanceof Abandon)) throw thrown;
      this.nesting.depth = depth;
      this.skipsNewlines = skipsNewlines;
      return undefined;
    }
  }

  /** Reports a mistake that parsing can go on from. */
  report(diagnostic: Diagnostic): void {
    if (this.exhausted) return;
    this.diagnostics.push(diagnostic);
    if (++this.errorCount < MAX_SYNTAX_ERRORS) return;
    this.exhausted = true;
    const detail = `Reading stopped here, after ${MAX_SYNTAX_ERRORS} errors.`;
    this.diagnostics.push(error("Too many syntax errors", detail, diagnostic.range));
  }

  fail(summary: string, detail: string, token: Token): never {
    return this.abandon(error(summary, detail, this.rangeOf(token)));
  }

  /** Fails at the next token, saying what was wanted in its place. */
  unexpected(summary: string, wanted: string, advice?: string): never {
    const token = this.peek();
    const invalid = invalidTokenError(token, this.source.text, this.rangeOf(token));
    if (invalid) this.abandon(invalid);
    const found = `Expected ${wanted}, but found ${describeToken(token)}.`;
    return this.fail(summary, advice ? `${found} ${advice}` : found, token);
  }

  private refuseNesting(): never {
    this.giveUp(pastLimit("max-nesting", this.rangeOf(this.peek())));
    throw new Abandon();
  }

  private giveUp(diagnostic: Diagnostic): void {
    this.report(diagnostic);
    this.exhausted = true;
  }

  private abandon(diagnostic: Diagnostic): never {
    this.report(diagnostic);
    throw new Abandon();
  }
}
