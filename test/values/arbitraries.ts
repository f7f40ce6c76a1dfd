import fc from "fast-check";
import {
  BOOL,
  boolValue,
  DYNAMIC,
  listValue,
  mapValue,
  NUMBER,
  Num,
  nullValue,
  numberValue,
  objectType,
  objectValue,
  STRING,
  setValue,
  stringValue,
  type Type,
  tupleType,
  tupleValue,
  unknownValue,
  type Value,
} from "../../src/values/index.js";

export const SEEDED = { seed: 20_240_611, numRuns: 300 };

const names = fc.constantFrom("a", "b", "10", "9", "__proto__", "é", "😀");

export const numerals = fc
  .tuple(fc.bigInt({ min: -(10n ** 30n), max: 10n ** 30n }), fc.integer({ min: -40, max: 10 }))
  .map(([digits, exponent]) => `${digits}e${exponent}`);

function typesOf(leaves: Type[], depth: number): fc.Arbitrary<Type> {
  if (depth === 0) return fc.constantFrom(...leaves);
  const part = typesOf(leaves, depth - 1);
  return fc.oneof(
    fc.constantFrom(...leaves),
    fc.record({ kind: fc.constantFrom("list", "set", "map"), element: part }),
    fc.array(part, { maxLength: 3 }).map((parts) => tupleType(parts)),
    fc.array(fc.tuple(names, part), { maxLength: 3 }).map((attributes) => objectType(attributes)),
  );
}

export const concreteTypes = typesOf([STRING, NUMBER, BOOL], 3);
export const constraints = typesOf([STRING, STRING, NUMBER, DYNAMIC], 2);

function valuesOf(type: Type, unknowns: boolean): fc.Arbitrary<Value> {
  const placeholders = [nullValue(type), ...(unknowns ? [unknownValue(type)] : [])];
  return fc.oneof({ weight: 5, arbitrary: contentOf(type, unknowns) }, fc.constantFrom(...placeholders));
}

function contentOf(type: Type, unknowns: boolean): fc.Arbitrary<Value> {
  const part = (partType: Type) => valuesOf(partType, unknowns);
  switch (type.kind) {
    case "string":
      return fc.string({ unit: "binary", maxLength: 6 }).map(stringValue);
    case "number":
      return fc.oneof(fc.maxSafeInteger().map(String), numerals).map((text) => numberValue(Num.parse(text)!));
    case "list":
    case "set": {
      const build = type.kind === "list" ? listValue : setValue;
      return fc.array(part(type.element), { maxLength: 3 }).map((elements) => build(type.element, elements));
    }
    case "map":
      return fc.array(fc.tuple(names, part(type.element)), { maxLength: 3 }).map((all) => mapValue(type.element, all));
    case "tuple":
      return fc.tuple(...type.elements.map(part)).map(tupleValue);
    case "object":
      return fc
        .tuple(...[...type.attributes].map(([name, t]) => fc.tuple(fc.constant(name), part(t))))
        .map(objectValue);
    default:
      return fc.boolean().map(boolValue);
  }
}

export const values = concreteTypes.chain((type) => valuesOf(type, true));
export const knownValues = concreteTypes.chain((type) => valuesOf(type, false));
