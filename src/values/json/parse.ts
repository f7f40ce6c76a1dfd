import { storedDepth, tooDeep } from "../codec/codec-error.js";
import { type Json, JsonNumber } from "./json.js";

/** Its message quotes none of the text, which may be secret. */
export class JsonSyntaxError extends Error {
  override readonly name = "JsonSyntaxError";

  constructor(
    message: string,
    /** In UTF-16 units. */
    readonly offset: number,
  ) {
    super(message);
  }
}

export class JsonNestingError extends JsonSyntaxError {}

/** Reads strict JSON. Of two members with one name, the later wins. `check` sees the count of values, and may throw. */
export function parseJson(text: string, check?: (count: number) => void): Json {
  return new JsonReader(text, check).document();
}

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const LONE_SURROGATE = /\p{Surrogate}/gu;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const SPACE = 0x20;

class JsonReader {
  private offset = 0;
  private count = 0;
  /** Leaves room for the type of the deepest value, which takes two levels for each of the value's. */
  private readonly maxNesting = 2 * storedDepth() + 200;

  constructor(
    private readonly text: string,
    private readonly check: ((count: number) => void) | undefined,
  ) {}

  document(): Json {
    const json = this.value(0);
    if (this.peek() !== undefined) this.expected("nothing more after the value");
    return json;
  }

  private value(depth: number): Json {
    this.check?.(++this.count);
    switch (this.peek()) {
      case '"':
        return this.string();
      case "{":
        return this.object(depth + 1);
      case "[":
        return this.array(depth + 1);
      case "t":
        return this.keyword("true", true);
      case "f":
        return this.keyword("false", false);
      case "n":
        return this.keyword("null", null);
      default:
        return new JsonNumber(this.match(NUMBER) ?? this.expected("a value"));
    }
  }

  private object(depth: number): Json {
    const members = new Map<string, Json>();
    this.open(depth);
    if (this.take("}")) return members;
    do {
      if (this.peek() !== '"') this.expected("a name in double quotes");
      const name = this.string();
      if (!this.take(":")) this.expected("a colon after the name");
      members.set(name, this.value(depth));
    } while (this.take(","));
    return this.take("}") ? members : this.expected("a comma or a closing brace");
  }

  private array(depth: number): Json {
    const elements: Json[] = [];
    this.open(depth);
    if (this.take("]")) return elements;
    do elements.push(this.value(depth));
    while (this.take(","));
    return this.take("]") ? elements : this.expected("a comma or a closing bracket");
  }

  private open(depth: number): void {
    if (depth > this.maxNesting) throw new JsonNestingError(tooDeep(), this.offset);
    this.offset++;
  }

  private string(): string {
    const { text } = this;
    const start = this.offset;
    let end = start + 1;
    let hasEscapes = false;
    for (let code = text.charCodeAt(end); code !== QUOTE; code = text.charCodeAt(end)) {
      if (code >= SPACE && code !== BACKSLASH) {
        end++;
        continue;
      }
      this.offset = end;
      if (code !== BACKSLASH)
        this.expected(end < text.length ? "an escape for this control character" : "a closing quote");
      end += (this.match(ESCAPE) ?? this.expected("a valid escape sequence")).length;
      hasEscapes = true;
    }
    this.offset = end + 1;
    if (!hasEscapes) return text.slice(start + 1, end);
    return String(JSON.parse(text.slice(start, end + 1))).replace(LONE_SURROGATE, "\ufffd");
  }

  private keyword(word: string, json: Json): Json {
    if (!this.text.startsWith(word, this.offset)) this.expected("a value");
    this.offset += word.length;
    return json;
  }

  private match(pattern: RegExp): string | undefined {
    const start = this.offset;
    pattern.lastIndex = start;
    if (!pattern.test(this.text)) return undefined;
    this.offset = pattern.lastIndex;
    return this.text.slice(start, this.offset);
  }

  private take(character: string): boolean {
    const found = this.peek() === character;
    if (found) this.offset++;
    return found;
  }

  /** Moves to the next character that is not white space. */
  private peek(): string | undefined {
    const { text } = this;
    for (let at = this.offset; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === SPACE || code === 0x0a || code === 0x0d || code === 0x09) continue;
      this.offset = at;
      return text[at];
    }
    this.offset = text.length;
    return undefined;
  }

  private expected(what: string): never {
    const ending = this.offset < this.text.length ? "" : ", but the text ends";
    throw new JsonSyntaxError(`expected ${what}${ending}`, this.offset);
  }
}
