import {
  DYNAMIC_NULL,
  FALSE,
  Num,
  nullValue,
  numberValue,
  STRING,
  stringValue,
  TRUE,
  type Value,
} from "../../values/index.js";
import { parseBase64 } from "../formats/bytes.js";
import { formatTimestamp, timestampOf } from "../time/timestamp.js";
import type { Cursor } from "./cursor.js";
import { type Scalar, STANDARD_TAG } from "./node.js";

const WORDS: ReadonlyMap<string, Value> = new Map([
  ...spellings(TRUE, "y Y yes Yes YES on On ON true True TRUE"),
  ...spellings(FALSE, "n N no No NO off Off OFF false False FALSE"),
  ...spellings(DYNAMIC_NULL, " ~ null Null NULL"),
  ...spellings(numberValue(Number.POSITIVE_INFINITY), ".inf .Inf .INF +.inf +.Inf +.INF"),
  ...spellings(numberValue(Number.NEGATIVE_INFINITY), "-.inf -.Inf -.INF"),
]);

const NOT_A_NUMBER = /^\.(?:nan|NaN|NAN)$/;
/** Terraform looks for a number or a word only in text that starts so. Under a tag, that also decides if quotes count. */
const TELLING_START = /^(?:[-+.\d~yYnNtTfFoO]|$)/;
const NUMBER = /^(?:[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][-+]?\d+)?|0o[0-7]+|0x[\da-fA-F]+)$/;
const WITH_RADIX = /^([-+]?)(0[xX][\da-fA-F]+|0[oO][0-7]+|0[bB][01]+)$/;
const TIMESTAMP =
  /^\d{4}-\d\d?-\d\d?(?:[Tt]\d\d?:\d\d?:\d\d?(?:[.,]\d+)?(?:Z|[+-]\d\d:\d\d)| +\d\d?:\d\d?:\d\d?(?:[.,]\d+)?)?$/;

/** What a scalar means, by Terraform's own mixture of YAML 1.1 and 1.2. */
export function resolveScalar(scalar: Scalar, cursor: Cursor): Value {
  const { text, style, properties } = scalar;
  if (properties.tag !== undefined || style === "plain") return interpret(scalar, cursor);
  if (style === "quoted") return stringValue(text);
  // A block is a string, but only after it has been read as if plain: `yes` becomes "true", and `1.50` becomes "1.5".
  const value = interpret(scalar, cursor);
  if (value.kind === "null") return nullValue(STRING);
  return value.kind === "number" || value.kind === "bool" ? stringValue(value.value.toString()) : value;
}

function interpret({ text, style, offset, properties: { tag } }: Scalar, cursor: Cursor): Value {
  const type = tag?.startsWith(STANDARD_TAG) ? tag.slice(STANDARD_TAG.length) : tag && `!${tag}`;
  const invalid = (what: string): never => cursor.fail(`this is not ${what}`, offset);
  const number = (): Value => numberValue(parseNumber(text.replaceAll("_", "")) ?? invalid("a number within range"));

  if (type === "str") return stringValue(text);
  if (type === "binary") return parseBase64(text) ? stringValue(text) : invalid("Base64");
  if (type !== undefined && !["null", "bool", "int", "float", "timestamp"].includes(type)) {
    cursor.fail(`the tag ${tag} is not supported here`, offset);
  }
  if (TELLING_START.test(text)) {
    if (style === "quoted") return stringValue(text);
    const value = WORDS.get(text) ?? (NUMBER.test(text) ? number() : undefined);
    if (value) return value;
  }
  switch (type) {
    case "null":
      return DYNAMIC_NULL;
    case "bool":
      return invalid("true or false");
    case "int":
    case "float":
      return number();
    case "timestamp":
      return timestampValue(text) ?? invalid("a timestamp");
    default:
      return NOT_A_NUMBER.test(text)
        ? invalid("a number that a value can hold")
        : (timestampValue(text) ?? stringValue(text));
  }
}

/** A number with a radix must fit 64 bits. */
function parseNumber(text: string): Num | undefined {
  const [, sign, digits] = WITH_RADIX.exec(text) ?? [];
  if (digits === undefined) return Num.parse(text);
  const integer = sign === "-" ? -BigInt(digits) : BigInt(digits);
  return (sign ? BigInt.asIntN : BigInt.asUintN)(64, integer) === integer ? Num.fromInteger(integer) : undefined;
}

function timestampValue(text: string): Value | undefined {
  const timestamp = TIMESTAMP.test(text) ? timestampOf(text) : undefined;
  return timestamp && stringValue(formatTimestamp(timestamp));
}

function spellings(value: Value, words: string): [string, Value][] {
  return words.split(" ").map((word) => [word, value]);
}
