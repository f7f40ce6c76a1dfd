import { formatPath, type Path, type PathStep } from "../path.js";

/** Why a value does not convert. It is a result, not an exception, and never shows any part of a marked value. */
export class ConversionError {
  constructor(
    /** A clause without a capital or a full stop, about the part that `path` leads to. */
    readonly message: string,
    readonly path: Path = [],
  ) {}

  /** The same error, as seen from the container that the step starts at. */
  within(step: PathStep): ConversionError {
    return new ConversionError(this.message, [step, ...this.path]);
  }

  /** The message with its path, such as `at [0].port, expected a number, not a bool`. */
  toString(): string {
    return this.path.length === 0 ? this.message : `at ${formatPath(this.path)}, ${this.message}`;
  }
}
