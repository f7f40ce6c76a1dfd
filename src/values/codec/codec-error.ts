import { limits } from "../../limits/index.js";
import { LANGUAGE_LIMITS } from "../../settings/daemon/language-limits.js";
import type { Path, PathStep } from "../path.js";

/** Data that does not fit its type or its format. The message quotes no value; `path` leads to the part at fault. */
export class CodecError extends Error {
  override readonly name = "CodecError";

  constructor(
    message: string,
    public path: Path = [],
  ) {
    super(message);
  }
}

/** What was thrown, as seen from the container that the step starts at. */
export function located(thrown: unknown, step: PathStep): unknown {
  if (thrown instanceof CodecError) thrown.path = [step, ...thrown.path];
  return thrown;
}

export function deeper(depth: number): number {
  if (depth >= storedDepth()) throw new CodecError(tooDeep());
  return depth + 1;
}

/** Keeps every recursion over a decoded value or type within the stack. Lowering the limit locks nobody out of a state. */
export function storedDepth(): number {
  return Math.max(limits["max-value-nesting"], DEFAULT_DEPTH);
}

export function tooDeep(): string {
  return `the nesting is deeper than ${storedDepth()} levels, which the daemon's -max-value-nesting can raise`;
}

const DEFAULT_DEPTH = LANGUAGE_LIMITS["max-value-nesting"].initial;
