import {
  CodecError,
  decodeJson,
  encodeJson,
  JsonSyntaxError,
  parseJson,
  typeFromJson,
  typeToJson,
  type Value,
} from "../../values/index.js";
import type { StoredOutput } from "../state.js";
import { Damage, type JsonReader } from "./json-reader.js";

export function encodeOutput({ value, sensitive }: StoredOutput): string {
  const flag = sensitive ? ',"sensitive":true' : "";
  return `{"value":${encodeJson(value, value.type)},"type":${typeToJson(value.type)}${flag}}`;
}

/** `decode` is given the JSON of the output's value and type. */
export function readOutput(json: JsonReader, decode = decodeTyped): StoredOutput {
  const start = json.offset;
  let value = "null";
  let type = "null";
  let sensitive = false;
  json.fields((field) => {
    if (field === "value") value = json.raw() ?? "null";
    else if (field === "type") type = json.raw() ?? "null";
    else if (field === "sensitive") sensitive = json.boolean();
  });
  try {
    const output = { value: decode(value, type), sensitive };
    // An infinity can be read but not written, and that must not come to light only after an apply.
    encodeOutput(output);
    return output;
  } catch (thrown) {
    if (!(thrown instanceof CodecError || thrown instanceof JsonSyntaxError)) throw thrown;
    throw new Damage('an output lacks a valid "type", or its "value" does not fit that type', start);
  }
}

function decodeTyped(value: string, type: string): Value {
  return decodeJson(parseJson(value), typeFromJson(parseJson(type)));
}
