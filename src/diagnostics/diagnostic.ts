import type { Range } from "./source.js";

export type Severity = "error" | "warning";

/** A user's mistake, or something that they should know. No field ever holds a sensitive value. */
export interface Diagnostic {
  readonly severity: Severity;
  /** A few words, without a full stop. */
  readonly summary: string;
  /** Whole sentences, with the fix where there is one. */
  readonly detail: string;
  readonly range?: Range | undefined;
  /** The instance that it concerns, such as `module.a[0].aws_vpc.main`. */
  readonly address?: string | undefined;
  /** What the references in the failing expression held. */
  readonly values?: readonly ReferenceValue[] | undefined;
}

export interface ReferenceValue {
  /** Such as `var.zones[0]`. */
  readonly reference: string;
  /** Such as `is "eu-west-1a"` or `is a list of 3 strings`. */
  readonly statement: string;
}

/** Functions that can find mistakes append to one of these and return a placeholder, so that work goes on. */
export type Diagnostics = Diagnostic[];

export function error(summary: string, detail: string, range?: Range): Diagnostic {
  return { severity: "error", summary, detail, range };
}

export function warning(summary: string, detail: string, range?: Range): Diagnostic {
  return { severity: "warning", summary, detail, range };
}

export function hasErrors(diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some((diagnostic) => diagnostic.severity === "error");
}

/** The message of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
