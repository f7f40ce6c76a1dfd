import { isIdentifier } from "../../hcl/index.js";
import { graphemeCount, isMapping, isSequence, quoteString, type Value } from "../../values/index.js";

/** A known value as an expression, laid out as the formatter would. */
export function valueSyntax(value: Value): string {
  const writer = new Writer();
  writer.line(undefined);
  writer.value(value);
  return writer.layOut().join("\n");
}

/** A body with an argument for each entry. */
export function attributesSyntax(entries: ReadonlyMap<string, Value>): string {
  const writer = new Writer();
  writer.entries(entries);
  return writer
    .layOut()
    .map((line) => `${line}\n`)
    .join("");
}

interface Line {
  readonly key: string | undefined;
  text: string;
  /** Brackets that it opens, less those that it closes. */
  opened: number;
}

class Writer {
  private readonly lines: Line[] = [];
  private current: Line = { key: undefined, text: "", opened: 0 };

  line(key: string | undefined): void {
    this.current = { key, text: "", opened: 0 };
    this.lines.push(this.current);
  }

  entries(entries: ReadonlyMap<string, Value>): void {
    for (const [key, value] of entries) {
      this.line(isIdentifier(key) ? key : quoteString(key));
      this.value(value);
    }
  }

  value(value: Value): void {
    if (isSequence(value)) {
      this.write("[", 1);
      for (const [index, element] of value.elements.entries()) {
        if (index > 0) this.write(", ");
        this.value(element);
      }
      this.write("]", -1);
    } else if (isMapping(value)) {
      this.write("{", 1);
      this.entries(value.entries);
      if (value.entries.size > 0) this.line(undefined);
      this.write("}", -1);
    } else if (value.kind === "string") {
      this.write(quoteString(value.value));
    } else {
      this.write(value.kind === "number" || value.kind === "bool" ? value.value.toString() : "null");
    }
  }

  layOut(): string[] {
    const depths = depthsOf(this.lines);
    const paddings = paddingsOf(this.lines);
    return this.lines.map(({ key, text }, index) => {
      const assignment = key === undefined ? "" : `${key}${" ".repeat(paddings[index] ?? 0)} = `;
      return "  ".repeat(depths[index] ?? 0) + assignment + text;
    });
  }

  private write(text: string, opened: number = 0): void {
    this.current.text += text;
    this.current.opened += opened;
  }
}

/** A line that opens brackets indents what follows by one level, however many it opens, until all are closed. */
function depthsOf(lines: readonly Line[]): number[] {
  const openBeforeLevel: number[] = [];
  let open = 0;
  return lines.map(({ opened }) => {
    open += opened;
    if (opened > 0) return openBeforeLevel.push(open - opened) - 1;
    while ((openBeforeLevel.at(-1) ?? -1) >= open) openBeforeLevel.pop();
    return openBeforeLevel.length;
  });
}

/** The equals signs of neighbouring one-line entries line up. */
function paddingsOf(lines: readonly Line[]): number[] {
  const paddings: number[] = [];
  let widths: number[] = [];
  const endGroup = (): void => {
    const widest = widths.reduce((a, b) => Math.max(a, b), 0);
    for (const width of widths) paddings.push(widest - width);
    widths = [];
  };
  for (const { key, opened } of lines) {
    if (key !== undefined && opened === 0) {
      widths.push(graphemeCount(key));
    } else {
      endGroup();
      paddings.push(0);
    }
  }
  endGroup();
  return paddings;
}
