import { type Diagnostic, Severity } from "../client/index.js";

/** Ends a command with exit code 1, and is shown as an error diagnostic is. */
export class CommandError extends Error {
  /** A few words, without a full stop. The message is the detail. */
  readonly summary: string;

  constructor(summary: string, detail: string) {
    super(detail);
    this.summary = summary;
  }
}

/** A mistake in the command line itself, which is shown with a pointer to the command's help. */
export class UsageError extends CommandError {}

/** Ends a command with exit code 1, for errors that the daemon has found. */
export class DiagnosedFailure extends Error {
  readonly diagnostics: readonly Diagnostic[];

  static throwIfAny(diagnostics: readonly Diagnostic[]): void {
    if (diagnostics.some(({ severity }) => severity === Severity.ERROR)) throw new DiagnosedFailure(diagnostics);
  }

  private constructor(diagnostics: readonly Diagnostic[]) {
    super();
    this.diagnostics = diagnostics;
  }
}

const SYSTEM_REASONS = new Map([
  ["ENOENT", "there is no such file or directory"],
  ["EACCES", "permission is denied"],
  ["EISDIR", "it is a directory"],
  ["ENOTDIR", "a file stands where the path needs a directory"],
  ["ENOSPC", "the disk is full"],
  ["EROFS", "the file system is read-only"],
]);

/** Why something failed, as the end of a sentence. */
export function reasonOf(thrown: unknown): string {
  if (!(thrown instanceof Error)) return String(thrown);
  return ("code" in thrown && SYSTEM_REASONS.get(String(thrown.code))) || thrown.message;
}
