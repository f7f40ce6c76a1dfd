import { StateError } from "../../backends/index.js";
import { OutOfBounds } from "../../confinement/index.js";
import { type Diagnostic, error, hasErrors } from "../../diagnostics/index.js";
import { PlanFormatError } from "../../plan/index.js";
import { ProviderUnavailable } from "../../providers/index.js";
import { UnreadableObjectError } from "../../render/index.js";

/** Ends a job early because of a user's mistake. */
export class Refusal extends Error {
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    super(diagnostics[0]?.summary);
    this.diagnostics = diagnostics;
  }
}

export function refuseIfErrors(diagnostics: readonly Diagnostic[]): void {
  if (hasErrors(diagnostics)) throw new Refusal(diagnostics);
}

/** The diagnostics for a failure that users can mend. Anything else is a bug, and is thrown on. */
export function reasonsFor(thrown: unknown): readonly Diagnostic[] {
  if (thrown instanceof Refusal || thrown instanceof StateError) return thrown.diagnostics;
  if (thrown instanceof OutOfBounds) return [error("Not allowed for remote callers", thrown.message)];
  if (thrown instanceof PlanFormatError) return [error("Cannot read the plan", thrown.message)];
  if (thrown instanceof ProviderUnavailable) return [error("A provider is not available", thrown.message)];
  if (thrown instanceof UnreadableObjectError) return [error("Cannot show an object", thrown.message)];
  throw thrown;
}
