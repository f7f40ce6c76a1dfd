import { gunzipSync } from "node:zlib";
import { messageOf } from "../diagnostics/index.js";
import { FunctionError, type ValueFunction } from "../hcl/index.js";
import { LimitExceeded, limits, MEGABYTE } from "../limits/index.js";
import {
  checkedValue,
  checkTextLength,
  DYNAMIC,
  quoteString,
  refinementsOf,
  replaceEach,
  STRING,
  stringValue,
  type Value,
} from "../values/index.js";
import type { Charset } from "./charsets/charset.js";
import { findCharset } from "./charsets/registry.js";
import { define, param, textFunction } from "./define.js";
import { readBase64, readUtf8, writeBase64 } from "./formats/bytes.js";
import { decodeCsv } from "./formats/csv.js";
import { fromJsonText, toJsonText, typeOfJsonStarting } from "./formats/json.js";
import { gzip } from "./gzip/gzip.js";
import { decodeYaml } from "./yaml/decode.js";
import { encodeYaml } from "./yaml/encode.js";

const NOT_TEXT = "The decoded bytes are not text in UTF-8, and a string can hold nothing else.";

export const base64encode: ValueFunction = textFunction((text) => writeBase64(Buffer.from(text)));
export const base64decode: ValueFunction = textFunction((text) => readUtf8(readBase64(text), NOT_TEXT));
export const base64gzip: ValueFunction = textFunction((text) => writeBase64(gzip(Buffer.from(text))));
export const base64gunzip: ValueFunction = textFunction((text) => readUtf8(gunzip(readBase64(text)), NOT_TEXT));

export const textencodebase64: ValueFunction = define({
  parameters: [param.string("string"), param.string("encoding")],
  returns: STRING,
  call(text, name) {
    const bytes = charsetNamed(name).encode(text);
    if (!bytes) throw new FunctionError(`It has a character that ${name} lacks.`, 0);
    return stringValue(writeBase64(bytes));
  },
});

export const textdecodebase64: ValueFunction = define({
  parameters: [param.string("source"), param.string("encoding")],
  returns: STRING,
  call(source, name) {
    const text = charsetNamed(name).decode(readBase64(source));
    // Terraform takes even a replacement character that is really there for a failure.
    if (text === undefined || text.includes("\ufffd")) throw new FunctionError(`Its bytes are not text in ${name}.`, 0);
    return stringValue(text);
  },
});

export const urlencode: ValueFunction = textFunction((text) =>
  replaceEach(
    encodeURIComponent(text),
    /%20|[!'()*]/g,
    (found) => (found === "%20" ? "+" : `%${found.charCodeAt(0).toString(16).toUpperCase()}`),
    checkTextLength,
  ),
);

export const urldecode: ValueFunction = textFunction((text) => {
  try {
    return decodeURIComponent(text.replaceAll("+", " "));
  } catch {
    throw new FunctionError('Each "%" must have two hexadecimal digits after it, and the bytes must be UTF-8.', 0);
  }
});

export const jsonencode: ValueFunction = define({
  parameters: [param.any("value", { allowNull: true, allowUnknown: true, allowDynamic: true })],
  returns: STRING,
  call: (value) => toJsonText(checkedValue(value)),
});

export const jsondecode: ValueFunction = define({
  parameters: [param.string("string")],
  returns: (text) => (text.kind === "unknown" ? typeOfJsonStarting(refinementsOf(text).prefix ?? "") : DYNAMIC),
  mayReturnNull: true,
  call: fromJsonText,
});

export const yamlencode: ValueFunction = define({
  parameters: [param.any("value", { allowNull: true, allowDynamic: true, whollyKnown: true })],
  returns: STRING,
  // It never does, but Terraform does not promise so of an unknown result.
  mayReturnNull: true,
  call: (value) => stringValue(encodeYaml(checkedValue(value))),
});

export const yamldecode: ValueFunction = decoder(decodeYaml);
export const csvdecode: ValueFunction = decoder(decodeCsv);

function decoder(call: (text: string) => Value): ValueFunction {
  return define({ parameters: [param.string("string")], returns: DYNAMIC, call });
}

function gunzip(bytes: Uint8Array): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: limits["max-string-mb"] * MEGABYTE });
  } catch (thrown) {
    if (thrown instanceof RangeError) throw new LimitExceeded("max-string-mb");
    throw new FunctionError(`It is not whole gzip data: ${messageOf(thrown)}.`, 0);
  }
}

function charsetNamed(name: string): Charset {
  const charset = findCharset(name);
  if (charset) return charset;
  throw new FunctionError(`${quoteString(name)} is not the IANA name of a supported encoding, such as "UTF-16LE".`, 1);
}
