import {
  type Diagnostic,
  type DiagnosticTextOptions,
  type DiagnosticView,
  diagnosticViewJson,
  positionAt,
  type Range,
  renderDiagnosticView,
  type Snippet,
  type SourceFile,
} from "../diagnostics/index.js";
import { type Block, topLevelBlocks } from "../hcl/index.js";
import { quoteString } from "../values/index.js";

/** Looks up the diagnostic's range. The result needs no source file: `diagnostics/` turns it into text or JSON. */
export function resolveDiagnostic(diagnostic: Diagnostic): DiagnosticView {
  const { severity, summary, detail, address, range } = diagnostic;
  if (!range) return { severity, summary, detail, address };
  const { file } = range;
  const start = positionAt(file, range.start);
  const end = positionAt(file, range.end);
  const snippet = mayHoldSecrets(file)
    ? undefined
    : { ...excerpt(range), context: contextOf(range), startLine: start.line, values: diagnostic.values ?? [] };
  return { severity, summary, detail, address, range: { filename: file.name, start, end }, snippet };
}

export function renderDiagnostic(diagnostic: Diagnostic, options: DiagnosticTextOptions): string {
  return renderDiagnosticView(resolveDiagnostic(diagnostic), options);
}

/** The diagnostic as Terraform's `-json` outputs hold it, ready to be stringified. */
export function diagnosticJson(diagnostic: Diagnostic): Record<string, unknown> {
  return diagnosticViewJson(resolveDiagnostic(diagnostic));
}

/** Flags and the environment are how callers pass secrets, so their text is never repeated. */
function mayHoldSecrets(file: SourceFile): boolean {
  return file.name.startsWith("<value for ");
}

const MAX_LINES = 12;
/** How much of a line is kept on either side of the range, and how much of the range: generated files are one line. */
const MAX_CONTEXT = 160;
const MAX_MARKED = 1200;

function excerpt({ file: { text }, start, end }: Range): Pick<Snippet, "code" | "highlightStart" | "highlightEnd"> {
  const lead = wholeCharacters(text.slice(Math.max(0, start - MAX_CONTEXT), start));
  const isCut = start > MAX_CONTEXT && !lead.includes("\n");
  const before = (isCut ? "…" : "") + lead.slice(lead.lastIndexOf("\n") + 1);

  const covered = text.slice(start, Math.min(end, start + MAX_MARKED)).replace(/\r?\n$/, "");
  const marked = wholeCharacters(covered.split("\n", MAX_LINES).join("\n"));

  const restStart = start + marked.length;
  const [rest = ""] = text.slice(restStart, restStart + MAX_CONTEXT + 1).split(/\r?\n/, 1);
  const after = rest.length > MAX_CONTEXT ? `${wholeCharacters(rest.slice(0, MAX_CONTEXT))}…` : rest;

  const highlightStart = Buffer.byteLength(before);
  return { code: before + marked + after, highlightStart, highlightEnd: highlightStart + Buffer.byteLength(marked) };
}

/** Drops the halves of surrogate pairs that cutting left at either end. */
function wholeCharacters(text: string): string {
  return text.replace(/^[\udc00-\udfff]|[\ud800-\udbff]$/g, "");
}

function contextOf({ file, start }: Range): string | undefined {
  if (!/\.(tf|tofu|hcl)$/.test(file.name)) return undefined;
  const block = lastStartingBy(topLevelBlocks(file), start);
  return block && start < block.range.end ? [block.type, ...block.labels.map(quoteString)].join(" ") : undefined;
}

function lastStartingBy(blocks: readonly Block[], offset: number): Block | undefined {
  let [low, high] = [0, blocks.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((blocks[middle]?.range.start ?? 0) <= offset) low = middle + 1;
    else high = middle;
  }
  return blocks[low - 1];
}
