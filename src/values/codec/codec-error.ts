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

/** Keeps every recursion over a decoded value or type well within the stack. */
const MAX_DEPTH = 500;

export function deeper(depth: number): number {
  if (depth >= MAX_DEPTH) throw new CodecError(`the nesting is deeper than ${MAX_DEPTH} levels`);
  return depth + 1;
}
