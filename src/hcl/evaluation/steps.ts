import { didYouMean } from "../../diagnostics/index.js";
import {
  ConversionError,
  convert,
  DYNAMIC_UNKNOWN,
  describeTypeWithArticle,
  isMapping,
  isSequence,
  NUMBER,
  type Num,
  normalizeText,
  quoteString,
  STRING,
  unknownValue,
  type Value,
  withMarks,
} from "../../values/index.js";
import type { Step } from "../expression.js";
import { Mistake, unsuitable } from "../mistake.js";

const NO_ATTRIBUTE = "No such attribute";
const INVALID_INDEX = "Invalid index";

export function takeStep(value: Value, step: Step): Value | Mistake {
  return step.kind === "attribute" ? getAttribute(value, step.name) : getIndex(value, step.key);
}

/** `value.name`, with the marks of the value. */
function getAttribute(value: Value, name: string): Value | Mistake {
  const found = findAttribute(value, name);
  if (found instanceof Mistake) return value.marks ? found.withoutParticulars() : found;
  return withMarks(found, value.marks);
}

/** `collection[key]`, with the marks of both. */
export function getIndex(collection: Value, key: Value): Value | Mistake {
  const marks = collection.marks | key.marks;
  const found = findElement(collection, key);
  if (found instanceof Mistake) return marks ? found.withoutParticulars() : found;
  return withMarks(found, marks);
}

function findAttribute(value: Value, name: string): Value | Mistake {
  if (isMapping(value)) {
    return value.entries.get(name) ?? value.entries.get(normalizeText(name)) ?? noAttribute(value, name);
  }
  if (value.kind === "null") {
    return new Mistake("Attribute of null", `This value is null, so it has no attribute "${name}".`);
  }
  const { type } = value;
  switch (type.kind) {
    case "dynamic":
      return DYNAMIC_UNKNOWN;
    case "map":
      return unknownValue(type.element);
    case "object": {
      const attribute = type.attributes.get(normalizeText(name));
      return attribute ? unknownValue(attribute) : noAttribute(value, name);
    }
    case "list":
    case "tuple":
    case "set": {
      const one = type.kind === "set" ? "" : `[0].${name} for that of one element, or `;
      const advice = `Write ${one}[*].${name} for that of each element.`;
      return new Mistake(NO_ATTRIBUTE, `This value is a ${type.kind}, which has no attributes. ${advice}`);
    }
    default:
      return new Mistake(NO_ATTRIBUTE, `This value is a ${type.kind}, which has no attributes.`);
  }
}

function noAttribute(value: Value, name: string): Mistake {
  const detail = value.kind === "map" ? `This map has no key "${name}".` : `This object has no attribute "${name}".`;
  return new Mistake(NO_ATTRIBUTE, detail, () => didYouMean(name, keysOf(value)));
}

function keysOf(value: Value): Iterable<string> {
  if (isMapping(value)) return value.entries.keys();
  return value.type.kind === "object" ? value.type.attributes.keys() : [];
}

function findElement(collection: Value, written: Value): Value | Mistake {
  if (collection.kind === "null") return new Mistake("Index of null", "This value is null, so it has no elements.");
  if (written.kind === "null") return new Mistake(INVALID_INDEX, "An index or key must not be null.");
  const kind = collection.kind === "unknown" ? collection.type.kind : collection.kind;
  if (kind === "dynamic" || written.type.kind === "dynamic") return DYNAMIC_UNKNOWN;
  if (kind === "set") {
    return new Mistake(INVALID_INDEX, "A set has no order and no keys. Use a for expression, or tolist, or one.");
  }
  if (kind !== "list" && kind !== "tuple" && kind !== "map" && kind !== "object") {
    return new Mistake(
      INVALID_INDEX,
      `This value is ${describeTypeWithArticle(collection.type)}, which has no elements.`,
    );
  }

  const keyType = kind === "list" || kind === "tuple" ? NUMBER : STRING;
  const key = written.kind === keyType.kind ? written : convert(written, keyType);
  if (key instanceof ConversionError) {
    const subject = keyType === NUMBER ? `The index of a ${kind}` : "A key";
    return unsuitable(INVALID_INDEX, subject, keyType, written, key);
  }
  if (key.kind === "number") return elementAt(collection, key.value);
  if (key.kind === "string" && isMapping(collection)) {
    return collection.entries.get(key.value) ?? noKey(collection, key.value);
  }
  return undecidedElement(collection);
}

function elementAt(collection: Value, index: Num): Value | Mistake {
  const position = index.toSafeInteger() ?? -1;
  if (isSequence(collection)) return collection.elements[position] ?? noElement(collection.elements.length, index);
  if (collection.type.kind !== "tuple") return undecidedElement(collection);
  const type = collection.type.elements[position];
  return type ? unknownValue(type) : noElement(collection.type.elements.length, index);
}

/** An unknown object gives no type through brackets, nor an error for a key that it lacks: so it is in Terraform. */
function undecidedElement(collection: Value): Value {
  if (collection.kind === "tuple" || collection.kind === "object") return DYNAMIC_UNKNOWN;
  const { type } = collection;
  return type.kind === "list" || type.kind === "map" ? unknownValue(type.element) : DYNAMIC_UNKNOWN;
}

function noElement(length: number, index: Num): Mistake {
  return new Mistake(INVALID_INDEX, "There is no element at this index.", () => {
    if (length === 0) return "The collection is empty.";
    if (!index.isInteger()) return "An index must be a whole number.";
    return `The index is ${index.toSignificant(20)}, and must be from 0 to ${length - 1}.`;
  });
}

function noKey(collection: Value, key: string): Mistake {
  const particulars = (): string => `The key is ${quoteString(key)}.${didYouMean(key, keysOf(collection))}`;
  return new Mistake(INVALID_INDEX, `This ${collection.kind} has no element with this key.`, particulars);
}
