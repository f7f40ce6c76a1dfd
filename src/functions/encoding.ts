import { FunctionError, type ValueFunction } from "../hcl/index.js";
import { CodecError, encodeJson, STRING, stringValue, type Type, unknownValue, type Value } from "../values/index.js";
import { define, param } from "./define.js";

const FIRST_CHARACTERS: Partial<Record<Type["kind"], string>> = {
  string: '"',
  list: "[",
  set: "[",
  tuple: "[",
  map: "{",
  object: "{",
};

export const jsonencode: ValueFunction = define({
  parameters: [param.any("value", { allowNull: true, allowUnknown: true, allowDynamic: true })],
  returns: STRING,
  call(value) {
    if (value.whollyKnown) return stringValue(toJson(value));
    const mayBeNull = value.kind === "unknown" && !value.refinements.notNull;
    return unknownValue(STRING, { prefix: mayBeNull ? undefined : FIRST_CHARACTERS[value.type.kind] });
  },
});

function toJson(value: Value): string {
  try {
    return encodeJson(value, value.type);
  } catch (thrown) {
    if (thrown instanceof CodecError) throw new FunctionError(`It has no JSON form: ${thrown.message}.`, 0);
    throw thrown;
  }
}
