import {
  type ConversionError,
  describeTypeWithArticle,
  isPrimitiveType,
  type Type,
  type Value,
} from "../values/index.js";

/**
 * Why an operation has no result. It becomes a diagnostic only if nothing, such as `try`, discards it.
 * Whatever could tell of a value's content goes in `particulars`, which are left out near a marked value.
 */
export class Mistake {
  readonly summary: string;
  readonly detail: string;
  readonly particulars: (() => string) | undefined;

  constructor(summary: string, detail: string, particulars?: () => string) {
    this.summary = summary;
    this.detail = detail;
    this.particulars = particulars;
  }

  withoutParticulars(): Mistake {
    return this.particulars ? new Mistake(this.summary, this.detail) : this;
  }

  /** The same mistake, without its particulars if any of these values is marked or holds a marked one. */
  concerning(values: readonly Value[]): Mistake {
    return values.some((value) => value.deepMarks) ? this.withoutParticulars() : this;
  }

  describe(): string {
    return `${this.detail} ${this.particulars?.().trim() ?? ""}`.trimEnd();
  }
}

/** Says that `subject`, such as "The condition", is null or does not convert to the type that it must have. */
export function unsuitable(
  summary: string,
  subject: string,
  wanted: Type,
  given: Value,
  why?: ConversionError,
): Mistake {
  const must = `${subject} must be ${describeTypeWithArticle(wanted)}`;
  if (!why)
    return new Mistake(summary, wanted.kind === "dynamic" ? `${subject} must not be null.` : `${must}, not null.`);
  if (isPrimitiveType(wanted))
    return new Mistake(summary, `${must}, and this ${given.type.kind} does not convert to one.`);
  return new Mistake(summary, `${must}.`, () => `This one does not convert: ${why}.`).concerning([given]);
}
