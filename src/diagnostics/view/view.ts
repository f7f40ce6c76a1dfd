import type { ReferenceValue, Severity } from "../diagnostic.js";
import type { Position } from "../position.js";

/** A diagnostic with its range looked up: plain data, which can be sent and shown without the source files. */
export interface DiagnosticView {
  readonly severity: Severity;
  readonly summary: string;
  readonly detail: string;
  readonly address?: string | undefined;
  readonly range?: RangeView | undefined;
  readonly snippet?: Snippet | undefined;
}

export interface RangeView {
  readonly filename: string;
  readonly start: Position;
  readonly end: Position;
}

export interface Snippet {
  /** The header of the top-level block around the range, such as `resource "aws_vpc" "main"`. */
  readonly context?: string | undefined;
  /** The lines that the range touches, cut short if they are very many or very long. */
  readonly code: string;
  readonly startLine: number;
  /** Both count UTF-8 bytes of `code`; the end is exclusive. */
  readonly highlightStart: number;
  readonly highlightEnd: number;
  readonly values: readonly ReferenceValue[];
}
