import {
  checkedValue,
  DYNAMIC_UNKNOWN,
  type Marks,
  NO_MARKS,
  objectValue,
  quoteString,
  STRING,
  sortedByKey,
  tupleValue,
  type Value,
  withMarks,
} from "../../values/index.js";
import type { Expression, JsonObject, ObjectExpression, TupleExpression } from "../expression.js";
import { Mistake } from "../mistake.js";
import { type Compiled, type Compiler, constant } from "./compiler.js";

export function compileTuple(tuple: TupleExpression, compiler: Compiler): Compiled {
  const elements = tuple.elements.map((element) => compiler.compile(element));
  const constants = constantsOf(elements);
  if (constants) return constant(tupleValue(constants));
  return (frame) => checkedValue(tupleValue(elements.map((element) => element(frame))));
}

/** A repeated key replaces the earlier one in the native syntax, and is an error in JSON. */
export function compileObject(object: ObjectExpression | JsonObject, compiler: Compiler): Compiled {
  const pairs = object.pairs.map(({ key, value }) => ({
    key: compileKey(key, compiler),
    value: compiler.compile(value),
    site: compiler.site(key),
  }));
  const fixed = new Map<string, Compiled>();
  for (const { key, value } of pairs) if (key.constant?.kind === "string") fixed.set(key.constant.value, value);
  if (fixed.size === pairs.length) return withFixedKeys(fixed);

  return (frame) => {
    const entries = new Map<string, Value>();
    let marks = NO_MARKS;
    let known = true;
    for (const pair of pairs) {
      const key = pair.key(frame);
      const value = pair.value(frame);
      marks |= key.marks;
      if (key.kind !== "string") known = false;
      else if (object.kind === "object" || !entries.has(key.value)) entries.set(key.value, value);
      else frame.fail(pair.site, duplicateKey(key.value, "A JSON object can have each key only once.", marks));
    }
    return withMarks(known ? checkedValue(objectValue(entries)) : DYNAMIC_UNKNOWN, marks);
  };
}

export function compileKey(key: Expression, compiler: Compiler): Compiled {
  return compiler.compileAs(key, STRING, "Invalid key", "An object's key");
}

/** `marks` are those of all keys so far: an earlier, equal one may have been the marked one. */
export function duplicateKey(key: string, detail: string, marks: Marks): Mistake {
  return new Mistake("Duplicate key", detail, marks ? undefined : () => `The key is ${quoteString(key)}.`);
}

/** Sorts the keys once, rather than at each evaluation. */
function withFixedKeys(fixed: ReadonlyMap<string, Compiled>): Compiled {
  const sorted = Array.from(sortedByKey(fixed), ([name, value]) => ({ name, value }));
  const constants = new Map<string, Value>();
  for (const { name, value } of sorted) if (value.constant) constants.set(name, value.constant);
  if (constants.size === sorted.length) return constant(objectValue(constants));
  return (frame) => {
    const entries = new Map<string, Value>();
    for (const { name, value } of sorted) entries.set(name, value(frame));
    return checkedValue(objectValue(entries));
  };
}

function constantsOf(parts: readonly Compiled[]): Value[] | undefined {
  const constants = parts.map((part) => part.constant).filter((value) => value !== undefined);
  return constants.length === parts.length ? constants : undefined;
}
