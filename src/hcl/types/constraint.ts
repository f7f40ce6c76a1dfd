import { LimitExceeded } from "../../limits/index.js";
import {
  ConversionError,
  checkSize,
  convert,
  DYNAMIC,
  isMapping,
  isSequence,
  listType,
  type MappingValue,
  mapType,
  NO_MARKS,
  type ObjectValue,
  objectValue,
  refine,
  setType,
  type TupleValue,
  type Type,
  tupleValue,
  type Value,
  withMarks,
} from "../../values/index.js";

/** A type as a variable declares it: with `any`, optional attributes and their defaults. */
export interface TypeConstraint {
  readonly type: Type;
  /** Undefined if no attribute, at any depth, has a default. */
  readonly defaults: Defaults | undefined;
}

/** Mirrors the parts of a type that lead to a default. */
export type Defaults =
  | { readonly kind: "collection"; readonly element: Defaults }
  | { readonly kind: "tuple"; readonly elements: readonly (Defaults | undefined)[] }
  | {
      readonly kind: "object";
      /** For attributes that are absent or null. */
      readonly values: ReadonlyMap<string, Value>;
      readonly attributes: ReadonlyMap<string, Defaults>;
    };

/** Fills in defaults, from the outside in, and then converts. */
export function convertToConstraint(value: Value, { type, defaults }: TypeConstraint): Value | ConversionError {
  try {
    return convert(withDefaults(value, defaults), type);
  } catch (thrown) {
    if (!(thrown instanceof LimitExceeded)) throw thrown;
    return new ConversionError(`its defaults go past a limit. ${thrown.message.replace(/\.$/, "")}`);
  }
}

/** Leaves a value of the wrong shape as it is, for the conversion to report. */
function withDefaults(value: Value, defaults: Defaults | undefined): Value {
  if (!defaults) return value;
  if (isSequence(value) && defaults.kind !== "object") {
    const elements = value.elements.map((element, index) =>
      withDefaults(element, defaults.kind === "tuple" ? defaults.elements[index] : defaults.element),
    );
    return shapedLike(value, tupleValue(elements));
  }
  if (isMapping(value) && defaults.kind !== "tuple") return shapedLike(value, objectValue(filled(value, defaults)));
  return value;
}

function filled(value: MappingValue, defaults: Exclude<Defaults, { kind: "tuple" }>): Map<string, Value> {
  const entries = new Map(value.entries);
  for (const [name, fallback] of defaults.kind === "object" ? defaults.values : []) {
    const given = entries.get(name);
    if (!given || given.kind === "null") entries.set(name, withMarks(fallback, given?.marks ?? NO_MARKS));
    // An unknown value that turns out null will be replaced too.
    else if (fallback.kind !== "null") entries.set(name, refine(given, { notNull: true }));
  }
  for (const [name, entry] of entries) {
    entries.set(
      name,
      withDefaults(entry, defaults.kind === "object" ? defaults.attributes.get(name) : defaults.element),
    );
  }
  return entries;
}

const COLLECTIONS = new Map<Value["kind"], Type>([
  ["list", listType(DYNAMIC)],
  ["set", setType(DYNAMIC)],
  ["map", mapType(DYNAMIC)],
]);

/** A collection stays one if its new elements all have types, and one in common. */
function shapedLike(original: Value, rebuilt: TupleValue | ObjectValue): Value {
  // Defaults inside defaults multiply.
  checkSize(rebuilt.size);
  const type = COLLECTIONS.get(original.kind);
  const parts = rebuilt.kind === "tuple" ? rebuilt.elements : [...rebuilt.entries.values()];
  const collection = type && parts.every((part) => part.type.kind !== "dynamic") && convert(rebuilt, type);
  return withMarks(collection && !(collection instanceof ConversionError) ? collection : rebuilt, original.marks);
}
