import type { Num } from "../../values/index.js";
import type { Verb } from "./parse.js";

const DEFAULT_PLACES = 6;
const INTEGER_VERBS: Readonly<Record<string, { readonly radix: number; readonly prefix: string }>> = {
  b: { radix: 2, prefix: "0b" },
  o: { radix: 8, prefix: "0" },
  x: { radix: 16, prefix: "0x" },
  X: { radix: 16, prefix: "0X" },
};

/** For `%b`, `%d`, `%o`, `%x` and `%X`, whose precision is the least number of digits. */
export function formatInteger(integer: number | bigint, verb: Verb): string {
  const { letter, precision } = verb;
  // Without even its padding, as in Terraform.
  if (precision === 0 && Number(integer) === 0) return "";
  const { radix = 10, prefix = "" } = INTEGER_VERBS[letter] ?? {};
  const digits = (integer < 0 ? -integer : integer).toString(radix).padStart(precision ?? 0, "0");
  const lead = (integer < 0 ? "-" : verb.plusSign) + (verb.alternate ? prefix : "");
  const pad = verb.padsWithZeros && !verb.alignsLeft && precision === undefined ? padWithZeros : padWithSpaces;
  return pad(lead, letter === "X" ? digits.toUpperCase() : digits, verb);
}

/** For `%e`, `%E`, `%f`, `%g` and `%G`. */
export function formatFraction(number: Num, verb: Verb): string {
  const isNegative = number.sign() < 0 || number.isNegativeZero();
  if (!number.isFinite()) return padWithSpaces(isNegative ? "-" : verb.text.includes(" ") ? " " : "+", "Inf", verb);
  const digits = fractionDigits(number.absolute(), verb);
  const pad = verb.padsWithZeros ? padWithZeros : padWithSpaces;
  return pad(isNegative ? "-" : verb.plusSign, /[EG]/.test(verb.letter) ? digits.toUpperCase() : digits, verb);
}

function fractionDigits(number: Num, { letter, precision }: Verb): string {
  if (letter === "f") return number.toFixed(precision ?? DEFAULT_PLACES);
  if (letter === "e" || letter === "E") return number.toExponential(precision ?? DEFAULT_PLACES);
  return precision === undefined ? number.toShortest() : number.toSignificant(Math.max(precision, 1));
}

function padWithZeros(lead: string, digits: string, { width }: Verb): string {
  return lead + digits.padStart(width - lead.length, "0");
}

function padWithSpaces(lead: string, digits: string, { width, alignsLeft }: Verb): string {
  return alignsLeft ? (lead + digits).padEnd(width) : (lead + digits).padStart(width);
}
