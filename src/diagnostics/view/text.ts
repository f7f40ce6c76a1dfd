import { harmless, harmlessLine, type Paint, painter, type Style, wrapText } from "./terminal.js";
import type { DiagnosticView, RangeView, Snippet } from "./view.js";

export interface DiagnosticTextOptions {
  readonly color: boolean;
  /** The columns to wrap the detail to. Undefined or zero leaves its lines as they are. */
  readonly width?: number | undefined;
}

/** The diagnostic as people read it. It ends with a newline, and has no blank line before or after. */
export function renderDiagnosticView(view: DiagnosticView, options: DiagnosticTextOptions): string {
  const paint = painter(options.color);
  const [label, style]: [string, Style] = view.severity === "error" ? ["Error:", "red"] : ["Warning:", "yellow"];
  const place = [
    ...(view.address ? [`  with ${harmlessLine(view.address)}${view.range ? "," : ""}`] : []),
    ...(view.range ? [locationLine(view.range, view.snippet)] : []),
    ...(view.snippet ? snippetLines(view.snippet, paint, style) : []),
  ];
  const detail = harmless(view.detail.replaceAll("\r\n", "\n")).trimEnd();
  const paragraphs = [
    [`${paint("bold", paint(style, label))} ${paint("bold", harmlessLine(view.summary))}`],
    place,
    detail === "" ? [] : wrapText(detail, options.width),
  ];
  return paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join("\n")}\n`)
    .join("\n");
}

function locationLine(range: RangeView, snippet: Snippet | undefined): string {
  const context = snippet?.context ? `, in ${snippet.context}` : "";
  return harmlessLine(`  on ${range.filename} line ${range.start.line}${context}${snippet ? ":" : ""}`);
}

function snippetLines(snippet: Snippet, paint: Paint, style: Style): string[] {
  const code = markedLines(snippet);
  const gutter = Math.max(4, String(snippet.startLine + code.length - 1).length);
  const margin = " ".repeat(gutter);
  const lines: string[] = [];
  for (const [i, { before, marked, after }] of code.entries()) {
    const number = String(snippet.startLine + i).padStart(gutter);
    lines.push(`${number}: ${before}${paint("underline", marked)}${after}`.trimEnd());
    // Under a range of several lines, carets would double the snippet; they show where it starts.
    if (i === 0) {
      const carets = "^".repeat(Math.max(1, columnsOf(marked)));
      lines.push(`${margin}  ${" ".repeat(columnsOf(before))}${paint(style, carets)}`);
    }
  }
  for (const { reference, statement } of snippet.values) {
    lines.push(`${margin}${paint("grey", "│")} ${paint("bold", harmlessLine(reference))} ${harmlessLine(statement)}`);
  }
  return lines;
}

interface MarkedLine {
  readonly before: string;
  readonly marked: string;
  readonly after: string;
}

function markedLines({ code, highlightStart, highlightEnd }: Snippet): MarkedLine[] {
  const bytes = Buffer.from(code);
  const start = bytes.toString("utf8", 0, highlightStart).length;
  const end = Math.max(start, bytes.toString("utf8", 0, highlightEnd).length);
  // Tabs become spaces so that the carets line up whatever the terminal's tab stops are.
  const shown = (text: string): string => harmless(text).replaceAll("\t", "  ");
  let offset = 0;
  return code.split("\n").map((raw) => {
    const line = raw.endsWith("\r") ? raw.slice(0, -1) : raw;
    const from = Math.max(0, start - offset);
    const to = Math.max(0, end - offset);
    offset += raw.length + 1;
    return { before: shown(line.slice(0, from)), marked: shown(line.slice(from, to)), after: shown(line.slice(to)) };
  });
}

const ZERO_WIDTH = /[\p{M}\p{Cf}]/gu;
const DOUBLE_WIDTH = /[\p{Emoji_Presentation}\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/gu;

/** About how many terminal columns the text fills. */
function columnsOf(text: string): number {
  return [...text.replace(ZERO_WIDTH, "").replace(DOUBLE_WIDTH, "  ")].length;
}
