/** Stored text that is not what it should be. The message never quotes the text, which may hold secrets. */
export class Damage extends Error {
  readonly offset: number;

  constructor(message: string, offset: number) {
    super(message);
    this.offset = offset;
  }
}

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;

/**
 * Walks JSON once without building a tree. Most of a state is attributes that only their provider reads, so they are
 * checked and kept as text, with every digit of their numbers. As in Terraform, `null` reads as an empty value.
 */
export class JsonReader {
  readonly #text: string;
  #at = 0;
  /** While `raw` runs: the pieces between white space so far, and where the next began. */
  #pieces: string[] | undefined;
  #pieceStart = 0;

  constructor(text: string) {
    this.#text = text;
  }

  /** Where the next value starts. */
  get offset(): number {
    this.#peek();
    return this.#at;
  }

  /** Reads an object. A value that `visit` leaves unread is skipped. */
  fields(visit: (name: string) => void): void {
    if (this.#null() || this.#opensEmpty("{", "}", "an object")) return;
    do {
      const name = this.#name();
      const start = this.offset;
      visit(name);
      if (this.offset === start) this.#skip();
    } while (this.#continues("}"));
  }

  list<T>(read: () => T): T[] {
    const items: T[] = [];
    if (this.#null() || this.#opensEmpty("[", "]", "an array")) return items;
    do items.push(read());
    while (this.#continues("]"));
    return items;
  }

  string(): string {
    if (this.#null()) return "";
    const start = this.#at;
    this.#skipString();
    // Unlike a slice, the parsed string does not keep the whole text alive.
    return JSON.parse(this.#text.slice(start, this.#at));
  }

  wholeNumber(): number {
    const start = this.offset;
    const number = Number(this.raw() ?? 0);
    if (!Number.isSafeInteger(number) || number < 0) throw new Damage("a whole number is expected", start);
    return number;
  }

  boolean(): boolean {
    const start = this.offset;
    const text = this.raw() ?? "false";
    if (text !== "true" && text !== "false") throw new Damage("true or false is expected", start);
    return text === "true";
  }

  /** The next value as compact text, or undefined if it is null. */
  raw(): string | undefined {
    if (this.#null()) return undefined;
    const pieces: string[] = [];
    this.#pieces = pieces;
    this.#pieceStart = this.#at;
    this.#skip();
    this.#pieces = undefined;
    pieces.push(this.#text.slice(this.#pieceStart, this.#at));
    return pieces.join("");
  }

  end(): void {
    if (this.#peek() !== undefined) throw new Damage("more text follows the end of the JSON", this.#at);
  }

  /** Keeps its own stack, so that no nesting is too deep. */
  #skip(): void {
    const closers: string[] = [];
    for (;;) {
      const next = this.#peek();
      const closer = next === "{" ? "}" : next === "[" ? "]" : undefined;
      if (next === undefined || closer === undefined) this.#skipScalar();
      else if (!this.#opensEmpty(next, closer, "a value")) {
        closers.push(closer);
        if (closer === "}") this.#skipName();
        continue;
      }
      let open = closers.at(-1);
      for (; open !== undefined && !this.#continues(open); open = closers.at(-1)) closers.pop();
      if (open === undefined) return;
      if (open === "}") this.#skipName();
    }
  }

  #skipScalar(): void {
    if (this.#text.charCodeAt(this.#at) === QUOTE) this.#skipString();
    else if (!this.#matches(SCALAR)) throw this.#expected("a value");
  }

  #skipString(): void {
    if (this.#peek() !== '"') throw this.#expected("a string");
    const text = this.#text;
    let at = this.#at + 1;
    for (let code = text.charCodeAt(at); code !== QUOTE; code = text.charCodeAt(at)) {
      if (code >= 0x20 && code !== BACKSLASH) {
        at++;
        continue;
      }
      this.#at = at;
      if (!this.#matches(ESCAPE)) throw this.#expected(code === BACKSLASH ? "a valid escape" : "a closing quote");
      at = this.#at;
    }
    this.#at = at + 1;
  }

  #name(): string {
    const start = this.offset;
    this.#skipString();
    const name = this.#text.slice(start + 1, this.#at - 1);
    this.#take(":", "a colon");
    return name.includes("\\") ? JSON.parse(`"${name}"`) : name;
  }

  #skipName(): void {
    this.#skipString();
    this.#take(":", "a colon");
  }

  #opensEmpty(opener: string, closer: string, what: string): boolean {
    this.#take(opener, what);
    if (this.#peek() !== closer) return false;
    this.#at++;
    return true;
  }

  /** Takes a comma and returns true, or takes the closer. */
  #continues(closer: string): boolean {
    const next = this.#peek();
    if (next !== "," && next !== closer) throw this.#expected(`a comma or ${closer}`);
    this.#at++;
    return next === ",";
  }

  #null(): boolean {
    if (this.#peek() !== "n" || !this.#text.startsWith("null", this.#at)) return false;
    this.#at += 4;
    return true;
  }

  #take(character: string, what: string): void {
    if (this.#peek() !== character) throw this.#expected(what);
    this.#at++;
  }

  #matches(pattern: RegExp): boolean {
    pattern.lastIndex = this.#at;
    if (!pattern.test(this.#text)) return false;
    this.#at = pattern.lastIndex;
    return true;
  }

  /** Passes white space, and returns the character after it. */
  #peek(): string | undefined {
    const text = this.#text;
    let at = this.#at;
    let code = text.charCodeAt(at);
    if (code > 0x20) return text[at];
    while (code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09) code = text.charCodeAt(++at);
    if (this.#pieces) {
      this.#pieces.push(text.slice(this.#pieceStart, this.#at));
      this.#pieceStart = at;
    }
    this.#at = at;
    return text[at];
  }

  #expected(what: string): Damage {
    const cutShort = this.#at >= this.#text.length;
    return new Damage(cutShort ? "the text stops before the JSON is complete" : `${what} is expected`, this.#at);
  }
}
