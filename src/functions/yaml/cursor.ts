import { malformed } from "../formats/malformed.js";

/** YAML 1.1 counts the Unicode separators too. Every other line ending has become a line feed by now. */
export function isBreak(character: string): boolean {
  return character === "\n" || character === "\u2028" || character === "\u2029";
}

export function isBlank(character: string): boolean {
  return character === " " || character === "\t";
}

/** A place in a document. */
export class Cursor {
  offset = 0;
  lineStart = 0;
  /** How many flow collections are open. */
  flowDepth = 0;
  /** Whether a block entry may start here: only indentation and entry markers come before it on the line. */
  entryAllowed = true;

  constructor(readonly text: string) {}

  get column(): number {
    return this.offset - this.lineStart;
  }

  /** Empty at the end. */
  peek(ahead: number = 0): string {
    return this.text.charAt(this.offset + ahead);
  }

  /** Whether white space or the end of the text is so far ahead. */
  isGap(ahead: number = 0): boolean {
    const character = this.peek(ahead);
    return character === "" || isBlank(character) || isBreak(character);
  }

  /** Whether `-`, `?` or `:` stands here as a marker, and not as the start of a word. */
  atMarker(marker: string): boolean {
    return this.peek() === marker && (this.isGap(1) || (this.flowDepth > 0 && marker !== "-"));
  }

  atDocumentMarker(marker?: "---" | "..."): boolean {
    if (this.column > 0) return false;
    const found = this.text.slice(this.offset, this.offset + 3);
    return (marker ? found === marker : found === "---" || found === "...") && this.isGap(3);
  }

  atDocumentEnd(): boolean {
    return this.peek() === "" || this.atDocumentMarker();
  }

  /** Moves past what a sticky pattern matches within the line. */
  take(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.offset;
    const match = pattern.exec(this.text) ?? undefined;
    if (match) this.offset = pattern.lastIndex;
    return match;
  }

  takeBreak(): string {
    const character = this.peek();
    if (!isBreak(character)) return "";
    this.lineStart = ++this.offset;
    return character;
  }

  takeRestOfLine(): string {
    return this.take(REST_OF_LINE)?.[0] ?? "";
  }

  /** Moves past white space and comments. */
  skip(): void {
    for (;;) {
      const tabsAllowed = this.flowDepth > 0 || !this.entryAllowed;
      while (this.peek() === " " || (tabsAllowed && this.peek() === "\t")) this.offset++;
      if (this.peek() === "\t") this.fail(TAB_INDENTS);
      if (this.peek() === "#") this.takeRestOfLine();
      if (!this.takeBreak()) return;
      this.entryAllowed = true;
    }
  }

  fail(problem: string, offset: number = this.offset): never {
    throw malformed(this.text, offset, problem);
  }
}

export const TAB_INDENTS = "YAML is indented with spaces, and this is a tab";

const REST_OF_LINE = /.*/y;
