import {
  ConversionError,
  convert,
  isMapping,
  isSequence,
  nullValue,
  objectValue,
  type Path,
  quoteString,
  type Type,
  unknownValue,
  type Value,
  withMarks,
} from "../values/index.js";
import type { BlockSchema, NestedBlockSchema } from "./block-schema.js";
import { emptyValue } from "./empty-value.js";
import { constraintOf, impliedType, nestedBlockType } from "./implied-type.js";
import { blockMapping, blockSequence, isSingular, stepsToChild } from "./nesting.js";

/**
 * Brings an object that did not come from a body to a block's type, filling in what it may leave out. The numbers of
 * blocks are not checked.
 */
export function coerceValue(block: BlockSchema, value: Value): Value | ConversionError {
  const coercion = new Coercion();
  const coerced = coercion.object(block, value, []);
  return coercion.failure ?? coerced;
}

/** Goes on after a failure, with the value as it was given, and remembers the first. */
class Coercion {
  failure: ConversionError | undefined;
  /** The outermost marked value around the one at hand. Its keys are as secret as its elements. */
  #marked: Path | undefined;

  object(block: BlockSchema, value: Value, path: Path): Value {
    return this.#known(value, impliedType(block), path, () => {
      if (value.kind !== "object") return this.#fail("this must be an object", value, path);
      const entries = new Map<string, Value>(emptyValue(block).entries);
      for (const [name, given] of value.entries) {
        entries.set(name, this.#member(block, name, given, path));
      }
      for (const [name, { required }] of block.attributes) {
        if (required && !value.entries.has(name)) this.#fail(`the attribute "${name}" is missing`, value, path);
      }
      return objectValue(entries);
    });
  }

  #member(block: BlockSchema, name: string, value: Value, parent: Path): Value {
    const path: Path = [...parent, { kind: "attribute", name }];
    const attribute = block.attributes.get(name);
    if (attribute) {
      const converted = convert(value, constraintOf(attribute));
      if (!(converted instanceof ConversionError)) return converted;
      return this.#fail(converted.message, value, [...path, ...converted.path]);
    }
    const nested = block.blocks.get(name);
    if (nested) return this.#blocks(nested, value, path);
    return this.#fail(`there is no attribute or block called ${quoteString(name)}`, value, parent);
  }

  #blocks(nested: NestedBlockSchema, value: Value, path: Path): Value {
    if (isSingular(nested.nesting)) return this.object(nested.block, value, path);
    const child = (object: Value, key: number | string): Value =>
      this.object(nested.block, object, value.kind === "set" ? path : [...path, ...stepsToChild(value, key)]);

    return this.#known(value, nestedBlockType(nested), path, () => {
      if (nested.nesting !== "map") {
        if (!isSequence(value)) return this.#fail(`this must be a ${nested.nesting} of objects`, value, path);
        return blockSequence(nested, value.elements.map(child));
      }
      if (!isMapping(value)) return this.#fail("this must be a map of objects", value, path);
      return blockMapping(nested, new Map([...value.entries].map(([key, object]) => [key, child(object, key)])));
    });
  }

  /** Null and unknown only take the type. Whatever the result, it keeps the value's marks. */
  #known(value: Value, type: Type, path: Path, coerce: () => Value): Value {
    if (value.kind === "null") return withMarks(nullValue(type), value.marks);
    if (value.kind === "unknown") return withMarks(unknownValue(type), value.marks);
    const outer = this.#marked;
    if (value.marks) this.#marked ??= path;
    const coerced = coerce();
    this.#marked = outer;
    return withMarks(coerced, value.marks);
  }

  #fail(message: string, value: Value, path: Path): Value {
    this.failure ??= this.#marked
      ? new ConversionError("this value, which is not shown, does not fit the schema", this.#marked)
      : new ConversionError(message, path);
    return value;
  }
}
