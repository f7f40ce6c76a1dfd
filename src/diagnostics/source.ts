/** A named piece of text that ranges point into. */
export interface SourceFile {
  /** As shown to users: relative to the root module's directory, or a label such as `<value for var.x>`. */
  readonly name: string;
  readonly text: string;
}

/** Offsets count UTF-16 units of the file's text; `end` is exclusive. */
export interface Range {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
}

export function spanning(first: Range, last: Range): Range {
  return { file: first.file, start: first.start, end: last.end };
}

export function textAt(range: Range): string {
  return range.file.text.slice(range.start, range.end);
}
