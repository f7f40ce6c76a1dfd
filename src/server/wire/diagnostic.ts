import { create } from "@bufbuild/protobuf";
import { type DiagnosticTextOptions, type DiagnosticView, renderDiagnosticView } from "../../diagnostics/index.js";
import { type Diagnostic, DiagnosticSchema, Severity } from "../../gen/furrow/v1/common_pb.js";

export function diagnosticToWire(view: DiagnosticView, style: DiagnosticTextOptions): Diagnostic {
  const { severity, summary, detail, address, range, snippet } = view;
  return create(DiagnosticSchema, {
    severity: severity === "error" ? Severity.ERROR : Severity.WARNING,
    summary,
    detail,
    address,
    range,
    snippet: snippet && {
      context: snippet.context,
      code: snippet.code,
      startLine: snippet.startLine,
      highlightStartOffset: snippet.highlightStart,
      highlightEndOffset: snippet.highlightEnd,
    },
    values: snippet && [...snippet.values],
    rendered: renderDiagnosticView(view, style),
  });
}
