import type { Diagnostic, Range, SourceFile } from "../diagnostics/index.js";

/** The file with the given parts starred out. Offsets and lines stay the same, so its ranges can move to the result. */
export function conceal(file: SourceFile, parts: readonly Pick<Range, "start" | "end">[]): SourceFile {
  if (parts.length === 0) return file;
  let text = "";
  for (const { start, end } of parts.toSorted((a, b) => a.start - b.start)) {
    text += file.text.slice(text.length, start);
    text += file.text.slice(text.length, end).replace(/[^\r\n]/g, "*");
  }
  return { name: file.name, text: text + file.text.slice(text.length) };
}

export function movedTo(diagnostic: Diagnostic, concealed: SourceFile): Diagnostic {
  return { ...diagnostic, range: diagnostic.range && { ...diagnostic.range, file: concealed } };
}

/** A diagnostic about secret text, without its detail, which may quote that text, and pointing into `concealed`. */
export function discreet({ severity, summary, range }: Diagnostic, concealed: SourceFile): Diagnostic {
  const detail =
    "The details are withheld, since they could show the value of a sensitive variable. " +
    "Check its quotes, brackets and type; it cannot use references or functions.";
  return movedTo({ severity, summary, detail, range }, concealed);
}
