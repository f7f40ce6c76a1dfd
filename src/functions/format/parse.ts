import { FunctionError } from "../../hcl/index.js";
import { quoteString } from "../../values/index.js";
import { cachedByText } from "../text-cache.js";

export interface Format {
  readonly parts: readonly (string | Verb)[];
  /** How many values it takes, including any that an index skips. */
  readonly valueCount: number;
}

/** One placeholder, such as `%-8.2[1]f`. */
export interface Verb {
  readonly text: string;
  readonly letter: string;
  /** Which value it shows, from zero. */
  readonly index: number;
  readonly width: number;
  readonly precision: number | undefined;
  readonly alternate: boolean;
  readonly alignsLeft: boolean;
  readonly padsWithZeros: boolean;
  /** What stands before a number that is not negative. */
  readonly plusSign: "+" | " " | "";
}

const PART = /[^%]+|%%|%([-+#0 ]*)(\d*)(?:\.(\d*))?(?:\[([1-9]\d*)\])?(.?)/gsu;
const LETTER = /[vtbdoxXeEfgGsq]/;

/** Throws a `FunctionError` for a format with a mistake. */
export const parseFormat: (format: string) => Format = cachedByText((format) => {
  const parts: (string | Verb)[] = [];
  let nextIndex = 0;
  let valueCount = 0;
  for (const [text, flags, width, precision, position, letter = ""] of format.matchAll(PART)) {
    if (flags === undefined) {
      parts.push(text === "%%" ? "%" : text);
      continue;
    }
    if (!LETTER.test(letter)) {
      const advice = 'Use one such as %s, %d, %f or %v, or write "%%" for a percent sign.';
      throw new FunctionError(`${quoteString(text)} is not a placeholder. ${advice}`, 0);
    }
    const index = position === undefined ? nextIndex : Number(position) - 1;
    nextIndex = index + 1;
    valueCount = Math.max(valueCount, nextIndex);
    parts.push({
      text,
      letter,
      index,
      width: Number(width),
      precision: precision === undefined ? undefined : Number(precision),
      alternate: flags.includes("#"),
      alignsLeft: flags.includes("-"),
      padsWithZeros: flags.includes("0"),
      plusSign: (["+", " "] as const).find((sign) => flags.includes(sign)) ?? "",
    });
  }
  return { parts, valueCount };
});
