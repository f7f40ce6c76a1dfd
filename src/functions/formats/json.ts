import { FunctionError } from "../../hcl/index.js";
import { LimitExceeded } from "../../limits/index.js";
import {
  BOOL,
  boolValue,
  CodecError,
  checkDepth,
  checkElementCount,
  DYNAMIC,
  DYNAMIC_NULL,
  encodeJson,
  firstCharacterOf,
  isJsonArray,
  type Json,
  JsonNestingError,
  JsonNumber,
  JsonSyntaxError,
  NUMBER,
  Num,
  normalizeText,
  numberValue,
  objectValue,
  parseJson,
  quoteString,
  STRING,
  stringValue,
  type Type,
  tupleValue,
  unknownValue,
  type Value,
} from "../../values/index.js";
import { malformed, STRAY_BYTE_ORDER_MARK } from "./malformed.js";

/** Of a value with unknown parts, only the first character may be known. */
export function toJsonText(value: Value): Value {
  if (!value.whollyKnown) {
    return unknownValue(STRING, { prefix: firstCharacterOf(value) });
  }
  try {
    return stringValue(encodeJson(value, value.type));
  } catch (thrown) {
    if (thrown instanceof CodecError) throw new FunctionError(`It has no JSON form: ${thrown.message}.`, 0);
    throw thrown;
  }
}

export function fromJsonText(text: string): Value {
  const json = attemptParse(text);
  if (!(json instanceof JsonSyntaxError)) return toValue(json, 0);
  // Terraform reads no further than a stray closing bracket after the value, so files that work with it may have one.
  const before = /[\]}]/.test(text.charAt(json.offset)) ? attemptParse(text.slice(0, json.offset)) : json;
  if (!(before instanceof JsonSyntaxError)) return toValue(before, 0);
  throw malformed(text, json.offset, text.startsWith("\ufeff") ? STRAY_BYTE_ORDER_MARK : json.message);
}

/** The type of a document that is known only to start so. */
export function typeOfJsonStarting(prefix: string): Type {
  const [first = "n"] = /\P{White_Space}/u.exec(prefix) ?? [];
  if ("{[n".includes(first)) return DYNAMIC;
  if (first === '"') return STRING;
  if ("tf".includes(first)) return BOOL;
  if ("-.0123456789".includes(first)) return NUMBER;
  throw new FunctionError(`It starts with ${quoteString(first)}, as JSON never does.`, 0);
}

function attemptParse(text: string): Json | JsonSyntaxError {
  try {
    return parseJson(text, checkElementCount);
  } catch (thrown) {
    if (thrown instanceof JsonNestingError) throw new LimitExceeded("max-value-nesting");
    if (thrown instanceof JsonSyntaxError) return thrown;
    throw thrown;
  }
}

function toValue(json: Json, depth: number): Value {
  if (json === null) return DYNAMIC_NULL;
  if (typeof json === "string") return stringValue(json);
  if (typeof json === "boolean") return boolValue(json);
  if (json instanceof JsonNumber) {
    const number = Num.parse(json.text);
    if (number) return numberValue(number);
    throw new FunctionError("It has a number whose exponent is out of range.", 0);
  }
  checkDepth(depth + 1);
  if (isJsonArray(json)) return tupleValue(json.map((element) => toValue(element, depth + 1)));
  const entries = new Map<string, Value>();
  for (const [name, member] of json) {
    if (normalizeText(name) !== name) {
      throw new FunctionError(`The escapes in the name ${quoteString(name)} must give Unicode normal form C.`, 0);
    }
    entries.set(name, toValue(member, depth + 1));
  }
  return objectValue(entries);
}
