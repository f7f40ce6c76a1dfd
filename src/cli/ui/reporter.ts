import { type Diagnostic, type HandshakeResponse, Severity } from "../../client/index.js";
import type { DiagnosticView, Position } from "../../diagnostics/index.js";

/** Shows diagnostics, to people or to programs. */
export interface Reporter {
  /** It may be held back until `flush`. */
  report(diagnostic: DiagnosticView): void;
  flush(): void;
  /** Called when the daemon is first reached. */
  connected?(handshake: () => Promise<HandshakeResponse>): Promise<void>;
}

/** Reports the daemon's diagnostics, and returns whether there was no error among them. */
export function reportAll(reporter: Reporter, diagnostics: readonly Diagnostic[]): boolean {
  for (const diagnostic of diagnostics) reporter.report(viewOf(diagnostic));
  return diagnostics.every(({ severity }) => severity !== Severity.ERROR);
}

const NOWHERE: Position = { line: 0, column: 0, byte: 0, utf16Offset: 0 };

export function viewOf({ severity, summary, detail, address, range, snippet, values }: Diagnostic): DiagnosticView {
  return {
    severity: severity === Severity.ERROR ? "error" : "warning",
    summary,
    detail,
    address,
    range: range && { filename: range.filename, start: range.start ?? NOWHERE, end: range.end ?? NOWHERE },
    snippet: snippet && {
      context: snippet.context,
      code: snippet.code,
      startLine: snippet.startLine,
      highlightStart: snippet.highlightStartOffset,
      highlightEnd: snippet.highlightEndOffset,
      values,
    },
  };
}
