// States before format 4 hold an object as text under flat keys, such as `tags.%`, `tags.team` and `rule.0.port`.

import {
  listValue,
  mapValue,
  nullValue,
  numberValue,
  objectValue,
  setValue,
  stringValue,
  tupleValue,
  unknownValue,
} from "../construct.js";
import { ConversionError } from "../convert/conversion-error.js";
import { convert } from "../convert/convert.js";
import { describeTypeWithArticle } from "../describe-type.js";
import { attributeStep, indexStep, type Path, type PathStep } from "../path.js";
import { type CollectionType, type ObjectType, STRING, type TupleType, type Type } from "../type.js";
import { isPrimitiveType } from "../type-relations.js";
import { isMapping, isSequence, type ObjectValue, type Value } from "../value.js";
import { CodecError, located } from "./codec-error.js";

export type Flatmap = ReadonlyMap<string, string>;

/** Stands for an unknown value, or in place of a size for an unknown collection. */
export const FLAT_UNKNOWN = "74D93920-ED26-11E3-AC10-0800200C9A66";

const LENGTH = "#";
const SIZE = "%";
const NO_KEYS: Flatmap = new Map();
/** Elements without keys of their own cost no input, so a few bytes could claim any number of them. */
const MAX_KEYLESS_ELEMENTS = 1000;

/** What is absent is null, and keys that the type does not have are skipped. A dynamic part can only be a string. */
export function decodeFlatmap(flatmap: Flatmap, type: ObjectType): ObjectValue {
  return decodeAttributes(flatmap, type);
}

/** The value has no marks. A null leaves no key, so a map loses its null entries. */
export function encodeFlatmap(value: ObjectValue, type: ObjectType): Map<string, string> {
  if (value.deepMarks !== 0) throw new CodecError("flat keys cannot hold a marked value");
  const flatmap = new Map<string, string>();
  for (const [name, member] of value.entries) encode(flatmap, "", attributeStep(name), member, type);
  return flatmap;
}

/** The key of a part, or the start of its keys. The path must not go into a set, whose keys mean nothing. */
export function pathToFlatKey(path: Path): string {
  return path.map(segmentOf).join(".");
}

/** The part that a key belongs to. A size belongs to its collection, and all that is in a set to the set. */
export function pathFromFlatKey(key: string, root: ObjectType): Path {
  const path: PathStep[] = [];
  let type: Type = root;
  for (let rest: string | undefined = key; rest !== undefined && type.kind !== "set"; ) {
    if (path.length > 0 && rest === sizeKeyOf(type)) break;
    const [segment, tail]: Split = holdsWholeKeys(type) ? [rest, undefined] : split(rest);
    const step = stepInto(type, segment);
    const inner: Type | undefined = step && typeAt(type, step);
    if (!step || !inner) throw new CodecError("the flat key leads to no part of the type", path);
    path.push(step);
    [type, rest] = [inner, tail];
  }
  return path;
}

/** The text at a key, and the keys below it with that key removed from their start. */
interface Branch {
  text: string | undefined;
  readonly below: Flatmap;
}

const ABSENT: Branch = { text: undefined, below: NO_KEYS };

function decode({ text, below }: Branch, type: Type, step: PathStep): Value {
  try {
    const sizeKey = sizeKeyOf(type);
    const size = sizeKey && below.get(sizeKey);
    if (text === FLAT_UNKNOWN || size === FLAT_UNKNOWN) return unknownValue(type);
    switch (type.kind) {
      case "object":
        // A block that sets nothing leaves no key, and yet it is an element.
        return below.size === 0 && step.kind === "attribute" ? nullValue(type) : decodeAttributes(below, type);
      case "map":
        return size === undefined && below.size === 0 ? nullValue(type) : decodeMap(below, type);
      case "list":
      case "set":
      case "tuple":
        return size === undefined ? nullValue(type) : decodeSequence(below, size, type);
      case "dynamic":
        if (below.size > 0) throw new CodecError("flat keys do not record the type of a dynamic value");
        return text === undefined ? nullValue(type) : stringValue(text);
      default:
        return decodePrimitive(text, type);
    }
  } catch (thrown) {
    throw located(thrown, step);
  }
}

function decodePrimitive(text: string | undefined, type: Type): Value {
  // Old providers wrote an empty string for a number or a bool that was not set.
  if (text === undefined || (text === "" && type.kind !== "string")) return nullValue(type);
  const value = convert(stringValue(text), type);
  if (value instanceof ConversionError) throw new CodecError(`the text is not ${describeTypeWithArticle(type)}`);
  return value;
}

function decodeAttributes(keys: Flatmap, type: ObjectType): ObjectValue {
  const branches = branchesOf(keys, type);
  const entries = new Map<string, Value>();
  for (const [name, inner] of type.attributes)
    entries.set(name, decode(branches.get(name) ?? ABSENT, inner, attributeStep(name)));
  return objectValue(entries);
}

function decodeMap(keys: Flatmap, type: CollectionType): Value {
  const branches = branchesOf(keys, type);
  // The oldest states give a map's size as they do a list's.
  if (!keys.has(SIZE)) branches.delete(LENGTH);
  const entries = new Map<string, Value>();
  for (const [key, branch] of branches) entries.set(key, decode(branch, type.element, indexStep(stringValue(key))));
  return mapValue(type.element, entries);
}

function decodeSequence(keys: Flatmap, size: string, type: CollectionType | TupleType): Value {
  const branches = branchesOf(keys, type);
  const length = /^\d+$/.test(size) ? Number(size) : Infinity;
  if (length > branches.size + MAX_KEYLESS_ELEMENTS || (type.kind === "tuple" && length !== type.elements.length))
    throw new CodecError("the length does not fit the elements");
  const at = (index: number, inner: Type, branch: Branch = ABSENT): Value =>
    decode(branch, inner, indexStep(numberValue(index)));
  const numbered = (inner: Type, index: number): Value => at(index, inner, branches.get(String(index)));
  if (type.kind === "tuple") return tupleValue(type.elements.map(numbered));
  if (type.kind === "list") return listValue(type.element, new Array<Type>(length).fill(type.element).map(numbered));

  // A set's keys are hashes.
  const elements = [...branches.values()].map((branch, index) => at(index, type.element, branch));
  if (length > elements.length) elements.push(at(elements.length, type.element));
  return setValue(type.element, elements);
}

/** Groups a container's keys by their first segment, and leaves out its size. */
function branchesOf(keys: Flatmap, type: Type): Map<string, Branch> {
  const branches = new Map<string, Branch & { below: Map<string, string> }>();
  for (const [key, text] of keys) {
    if (key === sizeKeyOf(type)) continue;
    const [segment, rest]: Split = holdsWholeKeys(type) ? [key, undefined] : split(key);
    const branch = branches.get(segment) ?? { text: undefined, below: new Map() };
    branches.set(segment, branch);
    if (rest === undefined) branch.text = text;
    else branch.below.set(rest, text);
  }
  return branches;
}

function encode(flatmap: Map<string, string>, prefix: string, step: PathStep, value: Value, parent: Type): void {
  try {
    const segment = segmentOf(step);
    const type = typeAt(parent, step);
    if (!type) throw new CodecError("the type has no such part");
    if (segment === SIZE || (segment.includes(".") && !holdsWholeKeys(parent)))
      throw new CodecError("flat keys cannot hold this key");
    if (value.kind === "null") return;
    if (value.kind !== "unknown" && value.kind !== (type.kind === "dynamic" ? STRING : type).kind)
      throw new CodecError(`flat keys cannot hold ${describeTypeWithArticle(value.type)} here`);

    const sizeKey = sizeKeyOf(type);
    const key = sizeKey === undefined ? prefix + segment : `${prefix}${segment}.${sizeKey}`;
    if (isSequence(value) || isMapping(value)) {
      const parts = partsOf(value);
      flatmap.set(key, String(parts.length));
      for (const [inner, part] of parts) encode(flatmap, `${prefix}${segment}.`, inner, part, type);
    } else {
      flatmap.set(key, value.kind === "unknown" ? FLAT_UNKNOWN : value.value.toString());
    }
  } catch (thrown) {
    throw located(thrown, step);
  }
}

function partsOf(value: Value): [PathStep, Value][] {
  if (isSequence(value)) return value.elements.map((element, index) => [indexStep(numberValue(index)), element]);
  if (value.kind === "object") return Array.from(value.entries, ([name, member]) => [attributeStep(name), member]);
  const entries = isMapping(value) ? [...value.entries].filter(([, entry]) => entry.kind !== "null") : [];
  return entries.map(([key, entry]) => [indexStep(stringValue(key)), entry]);
}

function segmentOf(step: PathStep): string {
  if (step.kind === "attribute") return step.name;
  if (step.key.kind === "string" || step.key.kind === "number") return step.key.value.toString();
  throw new CodecError("an element of a set has no flat key");
}

function stepInto({ kind }: Type, segment: string): PathStep | undefined {
  if (kind === "object") return attributeStep(segment);
  if (kind === "map") return indexStep(stringValue(segment));
  return /^\d{1,15}$/.test(segment) ? indexStep(numberValue(Number(segment))) : undefined;
}

function typeAt(type: Type, step: PathStep): Type | undefined {
  if (type.kind === "object") return type.attributes.get(segmentOf(step));
  if (type.kind === "tuple") return type.elements[Number(segmentOf(step))];
  return "element" in type ? type.element : undefined;
}

function sizeKeyOf({ kind }: Type): string | undefined {
  if (kind === "map" || kind === "object") return SIZE;
  return kind === "list" || kind === "set" || kind === "tuple" ? LENGTH : undefined;
}

/** Nothing is below an entry of such a map, so the dots in its key are the key's own. */
function holdsWholeKeys(type: Type): boolean {
  return type.kind === "map" && (isPrimitiveType(type.element) || type.element.kind === "dynamic");
}

type Split = readonly [first: string, rest: string | undefined];

function split(key: string): Split {
  const dot = key.indexOf(".");
  return dot < 0 ? [key, undefined] : [key.slice(0, dot), key.slice(dot + 1)];
}
