import { FunctionError } from "../../hcl/index.js";
import {
  BOOL,
  CodecError,
  ConversionError,
  convert,
  encodeJson,
  graphemeCount,
  NUMBER,
  type Num,
  quoteJson,
  STRING,
  sliceGraphemes,
  type Type,
  type Value,
} from "../../values/index.js";
import { numberOf, textOf } from "../define.js";
import { formatFraction, formatInteger } from "./numbers.js";
import type { Verb } from "./parse.js";

/** The text that a placeholder makes of a wholly known value. */
export function applyVerb(verb: Verb, value: Value): string {
  switch (verb.letter) {
    case "v":
      return padded(generalText(verb, value), verb);
    case "s":
      return padded(shortenedText(verb, value), verb);
    case "q":
      return padded(quoteJson(shortenedText(verb, value)), verb);
    case "t":
      return textOf(converted(verb, converted(verb, value, BOOL), STRING), argumentOf(verb));
    default:
      return numberText(verb, numberOf(converted(verb, value, NUMBER), argumentOf(verb)));
  }
}

function generalText(verb: Verb, value: Value): string {
  if (value.kind === "null") return "null";
  if (value.kind === "string" && !verb.alternate) return value.value;
  if (value.kind === "number" && !verb.alternate) return value.value.toShortest();
  try {
    return encodeJson(value, value.type);
  } catch (thrown) {
    throw thrown instanceof CodecError ? unsuitable(verb, thrown.message) : thrown;
  }
}

/** A precision of zero cuts nothing. */
function shortenedText(verb: Verb, value: Value): string {
  const text = textOf(converted(verb, value, STRING), argumentOf(verb));
  return verb.precision ? sliceGraphemes(text, 0, verb.precision) : text;
}

function numberText(verb: Verb, number: Num): string {
  try {
    if ("eEfgG".includes(verb.letter)) return formatFraction(number, verb);
    if (!number.isInteger()) throw unsuitable(verb, "expected a whole number");
    return formatInteger(number.toSafeInteger() ?? number.toBigInt(), verb);
  } catch (thrown) {
    throw thrown instanceof RangeError ? unsuitable(verb, "the number has too many digits") : thrown;
  }
}

/** Zeros go on whichever side is padded, even after the text or before a minus sign. */
function padded(text: string, { width, alignsLeft, padsWithZeros }: Verb): string {
  if (width === 0) return text;
  const padding = (padsWithZeros ? "0" : " ").repeat(Math.max(0, width - graphemeCount(text)));
  return alignsLeft ? text + padding : padding + text;
}

function converted(verb: Verb, value: Value, type: Type): Value {
  if (value.kind === type.kind) return value;
  if (value.kind === "null") throw unsuitable(verb, "only %v can show null");
  const result = convert(value, type);
  if (result instanceof ConversionError) throw unsuitable(verb, result.toString());
  return result;
}

function unsuitable(verb: Verb, reason: string): FunctionError {
  return new FunctionError(`It does not suit ${verb.text}: ${reason}.`, argumentOf(verb));
}

/** The format itself is the first argument. */
function argumentOf(verb: Verb): number {
  return verb.index + 1;
}
