import type { DiagnosticView, Snippet } from "./view.js";

/** The diagnostic as Terraform's `-json` outputs hold it, ready to be stringified. */
export function diagnosticViewJson(view: DiagnosticView): Record<string, unknown> {
  const { severity, summary, detail, address, range, snippet } = view;
  return {
    severity,
    summary,
    detail,
    address: address || undefined,
    range: range && {
      filename: range.filename,
      start: { line: range.start.line, column: range.start.column, byte: range.start.byte },
      end: { line: range.end.line, column: range.end.column, byte: range.end.byte },
    },
    snippet: snippet && snippetJson(snippet),
  };
}

function snippetJson(snippet: Snippet): Record<string, unknown> {
  return {
    context: snippet.context || null,
    code: snippet.code,
    start_line: snippet.startLine,
    highlight_start_offset: snippet.highlightStart,
    highlight_end_offset: snippet.highlightEnd,
    values: snippet.values.map(({ reference, statement }) => ({ traversal: reference, statement })),
  };
}
