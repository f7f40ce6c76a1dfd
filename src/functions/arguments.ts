// What the collection functions ask of their arguments, beyond what a parameter declares.

import { FunctionError } from "../hcl/index.js";
import { ConversionError, convert, DYNAMIC, type Marks, NO_MARKS, type Type, type Value } from "../values/index.js";

/** An argument, or a part of one, as the type. */
export function converted(value: Value, type: Type, argument: number): Value {
  const result = convert(value, type);
  if (result instanceof ConversionError) throw new FunctionError(`It does not convert: ${result}.`, argument);
  return result;
}

/** Dynamic unless the type is a list, set or map. */
export function elementTypeOf(type: Type): Type {
  return "element" in type ? type.element : DYNAMIC;
}

/** A known container works out its whole type only on demand, which its kind does not need. */
export function kindOf(value: Value): Type["kind"] {
  return value.kind === "unknown" || value.kind === "null" ? value.type.kind : value.kind;
}

/** The marks on the values themselves, and not those inside them. */
export function marksOf(values: readonly Value[]): Marks {
  return values.reduce((marks, value) => marks | value.marks, NO_MARKS);
}
