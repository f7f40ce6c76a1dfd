/**
 * CLI configuration is written in version 1 of HCL, or in JSON. The current HCL would refuse files that are in common
 * use: they quote argument names, nest blocks on one line, and have `${HOME}` in plain strings.
 */

/** Numbers and booleans stay as written. */
export type Setting = string | readonly Setting[] | Section;

export interface Section {
  /** In order; a name may repeat. `a "b" { }` is the same as `a = { b = { } }`. */
  readonly members: readonly Member[];
}

export interface Member {
  readonly name: string;
  readonly value: Setting;
  readonly line: number;
}

/** The message never quotes the file, which may hold tokens. */
export class SettingError extends Error {
  constructor(
    message: string,
    readonly line: number,
  ) {
    super(message);
  }
}

/** Throws a `SettingError`. */
export function parseSettings(text: string): Section {
  const parser = new Parser(scan(text));
  const section = parser.accept("{") ? parser.section("}", 0) : parser.section("end", 0);
  parser.expect("end");
  return section;
}

/** JSON writes repeated blocks as a list. */
export function sectionsOf({ name, value, line }: Member): Section[] {
  return (isList(value) ? value : [value]).map((section) => {
    if (typeof section === "string" || isList(section)) throw new SettingError(`${name} must be a block`, line);
    return section;
  });
}

export function membersOf(block: Member): Member[] {
  return sectionsOf(block).flatMap(({ members }) => members);
}

export function isList(setting: Setting): setting is readonly Setting[] {
  return Array.isArray(setting);
}

interface Token {
  /** `text`, `end` or a punctuation mark. */
  readonly kind: string;
  readonly text: string;
  readonly line: number;
}

const TOKEN = new RegExp(
  [
    String.raw`\s+|(?:#|//).*|/\*[^]*?\*/`,
    String.raw`(?<mark>[{}[\]=:,])`,
    String.raw`(?<word>[\p{L}\p{N}_.+-]+)`,
    String.raw`(?<quoted>"(?:[^"\\\n]|\\.)*")`,
    String.raw`<<-?(?<tag>\w+)\r?\n(?<heredoc>[^]*?)^[ \t]*\k<tag>$`,
  ].join("|"),
  "muy",
);

function scan(text: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  for (let offset = 0; offset < text.length; offset = TOKEN.lastIndex) {
    TOKEN.lastIndex = offset;
    const match = TOKEN.exec(text);
    if (!match?.groups) throw new SettingError("there is a stray character, or a string or comment with no end", line);
    const { mark, word, quoted, heredoc } = match.groups;
    const content = quoted === undefined ? (word ?? heredoc) : unquote(quoted, line);
    if (mark !== undefined) tokens.push({ kind: mark, text: mark, line });
    else if (content !== undefined) tokens.push({ kind: "text", text: content, line });
    line += match[0].split("\n").length - 1;
  }
  tokens.push({ kind: "end", text: "", line });
  return tokens;
}

function unquote(quoted: string, line: number): string {
  try {
    return String(JSON.parse(quoted.replaceAll("\t", "\\t")));
  } catch {
    throw new SettingError("a string has an invalid escape; write a backslash as two", line);
  }
}

const MAX_DEPTH = 50;
const EXPECTED: Readonly<Record<string, string>> = { text: "a name or a value", end: "the end of the file" };

class Parser {
  private position = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  section(closer: string, depth: number): Section {
    const members: Member[] = [];
    while (!this.accept(closer)) {
      members.push(this.member(depth));
      this.accept(",");
    }
    return { members };
  }

  accept(kind: string): Token | undefined {
    const token = this.tokens[this.position];
    if (token?.kind !== kind) return undefined;
    if (kind !== "end") this.position++;
    return token;
  }

  expect(kind: string): Token {
    return this.accept(kind) ?? this.fail(`${EXPECTED[kind] ?? `"${kind}"`} is expected here`);
  }

  private member(depth: number): Member {
    const { text: name, line } = this.expect("text");
    if (this.accept("=") || this.accept(":")) return { name, line, value: this.value(depth + 1) };
    if (depth > MAX_DEPTH) this.fail("blocks are nested too deeply");
    if (this.tokens[this.position]?.kind === "text")
      return { name, line, value: { members: [this.member(depth + 1)] } };
    this.expect("{");
    return { name, line, value: this.section("}", depth + 1) };
  }

  private value(depth: number): Setting {
    if (depth > MAX_DEPTH) this.fail("values are nested too deeply");
    if (this.accept("{")) return this.section("}", depth);
    if (!this.accept("[")) return this.expect("text").text;
    const elements: Setting[] = [];
    while (!this.accept("]")) {
      elements.push(this.value(depth + 1));
      if (this.tokens[this.position]?.kind !== "]") this.expect(",");
    }
    return elements;
  }

  private fail(message: string): never {
    throw new SettingError(message, this.tokens[this.position]?.line ?? 1);
  }
}
