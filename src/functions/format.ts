import { FunctionError, type ValueFunction } from "../hcl/index.js";
import {
  checkSize,
  checkTextLength,
  isSequence,
  lengthBounds,
  listType,
  listValue,
  STRING,
  safePrefix,
  stringValue,
  unknownValue,
  type Value,
} from "../values/index.js";
import { define, param } from "./define.js";
import { parseFormat, type Verb } from "./format/parse.js";
import { applyVerb } from "./format/verbs.js";

const VALUES = param.any("values", { allowNull: true, allowUnknown: true });

export const format: ValueFunction = define({
  parameters: [param.string("format")],
  variadic: VALUES,
  returns: STRING,
  call(layout, values) {
    if (values.every((value) => value.whollyKnown)) return stringValue(formatValues(layout, values));
    return unknownValue(STRING, { prefix: safePrefix(layout.slice(0, Math.max(0, layout.indexOf("%")))) });
  },
});

/** Formats once for each position in the lists among its values, repeating the values that are not lists. */
export const formatlist: ValueFunction = define({
  parameters: [param.string("format")],
  variadic: VALUES,
  returns: listType(STRING),
  call(layout, values, type) {
    const count = rowCount(values);
    if (count === undefined) return unknownValue(type);
    let size = 0;
    const rows = Array.from({ length: count }, (_, position) => {
      const row = values.map((value) => (isSequence(value) && value.elements[position]) || value);
      if (!row.every((value) => value.whollyKnown)) return unknownValue(STRING, { notNull: true });
      const text = formatValues(layout, row);
      size += text.length;
      checkSize(size);
      return stringValue(text);
    });
    return listValue(STRING, rows);
  },
});

function formatValues(layout: string, values: readonly Value[]): string {
  const { parts, valueCount } = parseFormat(layout);
  let text = "";
  for (const part of parts) {
    if (typeof part === "string") {
      text += part;
      continue;
    }
    const value = values[part.index];
    if (!value) throw new FunctionError(`It takes ${valueCount} values, and has none for ${part.text}.`, 0);
    checkTextLength(text.length + leastLength(part));
    text += applyVerb(part, value);
  }
  if (values.length > valueCount) throw new FunctionError("The format has no placeholder for it.", valueCount + 1);
  return text;
}

/** For most numbers the precision adds digits, where for anything else it only cuts. */
function leastLength({ letter, width, precision = 0 }: Verb): number {
  return "bdoxXeEf".includes(letter) ? Math.max(width, precision) : width;
}

/** Undefined if a list's elements are not known yet. */
function rowCount(values: readonly Value[]): number | undefined {
  let count: number | undefined;
  let settled = true;
  for (const [index, value] of values.entries()) {
    if (!isSequence(value) && !(value.kind === "unknown" && /^(list|set|tuple)$/.test(value.type.kind))) continue;
    const { min, max } = lengthBounds(value);
    settled &&= min === max && value.kind !== "unknown";
    if (min !== max) continue;
    count ??= min;
    if (min !== count)
      throw new FunctionError(`Its length is ${min}, but that of an earlier list is ${count}.`, index + 1);
  }
  return settled ? (count ?? 1) : undefined;
}
