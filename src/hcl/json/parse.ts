import { type Diagnostic, type Diagnostics, error, type Range, type SourceFile } from "../../diagnostics/index.js";
import { limits, pastLimit } from "../../limits/index.js";
import { DYNAMIC_NULL, FALSE, Num, numberValue, TRUE, type Value } from "../../values/index.js";
import { lookalikeError } from "../characters.js";
import { type Expression, type JsonPair, type JsonString, literal } from "../expression.js";
import { oversized } from "../limits.js";

/** Parses JSON into expressions, which keep ranges, exact numbers and duplicate keys. It stops at the first error. */
export function parseJsonExpression(file: SourceFile, diagnostics: Diagnostics): Expression {
  try {
    return new JsonParser(file).document();
  } catch (thrown) {
    if (!(thrown instanceof Malformed)) throw thrown;
    diagnostics.push(thrown.diagnostic);
    return { kind: "invalid", range: { file, start: 0, end: file.text.length } };
  }
}

class Malformed {
  readonly diagnostic: Diagnostic;

  constructor(diagnostic: Diagnostic) {
    this.diagnostic = diagnostic;
  }
}

const SPACE = /[ \t\r\n]*/y;
const WORD = /[\w.+-]*/y;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;
const LONE_SURROGATE = /\p{Surrogate}/gu;

const KEYWORDS = new Map<string, Value>([
  ["true", TRUE],
  ["false", FALSE],
  ["null", DYNAMIC_NULL],
]);

class JsonParser {
  private readonly file: SourceFile;
  private readonly text: string;
  private position: number;

  constructor(file: SourceFile) {
    this.file = file;
    this.text = file.text;
    this.position = file.text.startsWith("\ufeff") ? 1 : 0;
  }

  document(): Expression {
    const refusal = oversized(this.text.length, { file: this.file, start: 0, end: 0 });
    if (refusal) throw new Malformed(refusal);
    const root = this.value(1);
    if (this.peek() !== "") this.unexpected("the end of the file");
    return root;
  }

  private value(depth: number): Expression {
    const first = this.peek();
    const start = this.position;
    if (depth > limits["max-nesting"]) throw new Malformed(pastLimit("max-nesting", this.characterAt(start)));
    if (first === '"') return this.string();
    if (first === "[") {
      const elements = this.items("]", () => this.value(depth + 1));
      return { kind: "tuple", elements, range: this.rangeFrom(start) };
    }
    if (first === "{") {
      const pairs = this.items("}", () => this.pair(depth + 1));
      return { kind: "jsonObject", pairs, range: this.rangeFrom(start) };
    }
    return this.word();
  }

  private items<T>(closer: "]" | "}", item: () => T): T[] {
    const open = this.position++;
    const items: T[] = [];
    while (this.peek() !== closer) {
      if (items.length > 0) this.separator(open, closer);
      items.push(item());
    }
    this.position++;
    return items;
  }

  private separator(open: number, closer: string): void {
    if (this.peek() === "") this.fail(`The file ends before this has its "${closer}".`, this.characterAt(open));
    if (this.peek() !== ",") this.unexpected(`"," or "${closer}"`);
    const comma = this.characterAt(this.position++);
    if (this.peek() === closer) this.fail(`JSON allows no comma before "${closer}". Remove it.`, comma);
  }

  private pair(depth: number): JsonPair {
    if (this.peek() !== '"') this.unexpected("a property name in double quotes");
    const key = this.string();
    if (this.peek() !== ":") this.unexpected('":" after the property name');
    this.position++;
    return { key, value: this.value(depth) };
  }

  private string(): JsonString {
    const { text } = this;
    const start = this.position++;
    let escaped = false;
    while (text[this.position] !== '"') {
      const character = text.charAt(this.position);
      if (character < " ") {
        const unclosed = character === "" || character === "\n" || character === "\r";
        const detail = unclosed
          ? "This string has no closing quote on its line."
          : "Write control characters as escapes.";
        this.fail(detail, this.rangeFrom(start));
      }
      if (character !== "\\") {
        this.position++;
      } else if (this.take(ESCAPE) !== "") {
        escaped = true;
      } else {
        this.fail("JSON has no such escape. For the backslash itself, write \\\\.", this.characterAt(this.position));
      }
    }
    const written = text.slice(start, ++this.position);
    const decoded = escaped ? String(JSON.parse(written)).replace(LONE_SURROGATE, "\ufffd") : written.slice(1, -1);
    return { kind: "jsonString", text: decoded, range: this.rangeFrom(start) };
  }

  private word(): Expression {
    const start = this.position;
    const word = this.take(WORD);
    if (word === "") this.unexpected("a value");
    const number = NUMBER.test(word) ? Num.parse(word) : undefined;
    const value = number ? numberValue(number) : KEYWORDS.get(word);
    const range = this.rangeFrom(start);
    return value
      ? literal(value, range)
      : this.fail("This is not a number, true, false or null. Text needs quotes.", range);
  }

  /** The next character that is not white space, or "" at the end. */
  private peek(): string {
    if (this.text.charAt(this.position) <= " ") this.take(SPACE);
    return this.text.charAt(this.position);
  }

  private take(pattern: RegExp): string {
    pattern.lastIndex = this.position;
    const taken = pattern.exec(this.text)?.[0] ?? "";
    this.position += taken.length;
    return taken;
  }

  private unexpected(wanted: string): never {
    const found = this.peek();
    const range = this.characterAt(this.position);
    const lookalike = lookalikeError(String.fromCodePoint(this.text.codePointAt(this.position) ?? 0x2e), range);
    if (lookalike) throw new Malformed(lookalike);
    if (found === "") this.fail(`Expected ${wanted}, but the file ends.`, range);
    const advice = found === "/" || found === "#" ? ' JSON has no comments, but a block may have a "//" property.' : "";
    return this.fail(`Expected ${wanted} here.${advice}`, range);
  }

  private fail(detail: string, range: Range): never {
    throw new Malformed(error("Invalid JSON", detail, range));
  }

  private characterAt(start: number): Range {
    return { file: this.file, start, end: Math.min(start + 1, this.text.length) };
  }

  private rangeFrom(start: number): Range {
    return { file: this.file, start, end: this.position };
  }
}
