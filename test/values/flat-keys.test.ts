import { expect, test } from "vitest";
import * as v from "../../src/values/index.js";
import { seededRandom } from "../support/random.js";

const { BOOL, DYNAMIC, NUMBER, STRING, listType, mapType, setType, tupleType, FLAT_UNKNOWN } = v;
const object = (attributes) => v.objectType(Object.entries(attributes));
const flat = (keys) => new Map<string, string>(Object.entries(keys));
const RULE = object({ port: NUMBER, open: BOOL });

/** Decodes one attribute `a`, and gives it as JSON. */
function read(type, keys) {
  const a = v.decodeFlatmap(flat(keys), object({ a: type })).entries.get("a");
  return a.kind === "unknown" ? "unknown" : JSON.parse(v.encodeJson(a, a.type));
}

test.each([
  [STRING, { a: "", other: "skipped" }, ""],
  [NUMBER, { a: "" }, null],
  [BOOL, { a: "1" }, true],
  [DYNAMIC, { a: "1" }, "1"],
  [STRING, { a: "74D93920-ED26-11E3-AC10-0800200C9A66" }, "unknown"],
  [listType(STRING), { "a.#": FLAT_UNKNOWN }, "unknown"],
  [listType(STRING), {}, null],
  [listType(STRING), { "a.#": "2", "a.1": "y", "a.2": "stale" }, [null, "y"]],
  [listType(RULE), { "a.#": "1" }, [{ port: null, open: null }]],
  [setType(RULE), { "a.#": "1" }, [{ port: null, open: null }]],
  [setType(NUMBER), { "a.#": "2", "a.9182": "10", "a.~77": "9" }, [9, 10]],
  [mapType(STRING), { "a.%": "2", "a.x.y": "dotted", "a.#": "hash" }, { "x.y": "dotted", "#": "hash" }],
  [mapType(STRING), { "a.#": "1", "a.k": "oldest" }, { k: "oldest" }],
  [RULE, { "a.port": "80" }, { port: 80, open: null }],
  [RULE, {}, null],
])("reads case %#", (type, keys, expected) => expect(read(type, keys)).toEqual(expected));

test.each([
  [listType(RULE), { "a.#": "1", "a.0.port": "secret" }, ".a[0].port"],
  [listType(STRING), { "a.#": "-1" }, ".a"],
  [listType(STRING), { "a.#": "99999999999" }, ".a"],
  [tupleType([STRING]), { "a.#": "2" }, ".a"],
  [DYNAMIC, { "a.#": "0" }, ".a"],
])("refuses case %#, with its path and without its text", (type, keys, path) => {
  expect.assertions(2);
  try {
    read(type, keys);
  } catch (thrown) {
    expect(v.formatPath(thrown.path)).toBe(path);
    expect(thrown.message).not.toContain("secret");
  }
});

test("refuses to write what would read back as something else", () => {
  const write = (value, type = value.type) => v.encodeFlatmap(v.objectValue([["a", value]]), object({ a: type }));
  expect(() => write(v.mapValue(STRING, [["%", v.stringValue("x")]]))).toThrow(v.CodecError);
  expect(() => write(v.mapValue(listType(BOOL), [["x.y", v.listValue(BOOL, [])]]))).toThrow(v.CodecError);
  expect(() => write(v.TRUE, DYNAMIC)).toThrow(v.CodecError);
  expect(() => write(v.withMarks(v.TRUE, v.SENSITIVE))).toThrow(v.CodecError);
});

test("a key gives its path as far as that has a meaning", () => {
  const type = object({ list: listType(RULE), set: setType(RULE), tags: mapType(STRING) });
  const pathOf = (key) => v.formatPath(v.pathFromFlatKey(key, type));
  const keys = ["list.1.port", "list.#", "set.123.port", "tags.%", "tags.a.b"];
  expect(keys.map(pathOf)).toEqual([".list[1].port", ".list", ".set", ".tags", '.tags["a.b"]']);
  for (const key of ["", "other", "list.x", "list.0.port.deeper"]) expect(() => pathOf(key)).toThrow(v.CodecError);
});

test("random values and their paths survive a round trip", () => {
  for (let seed = 0; seed < 200; seed++) {
    const dice = new Dice(seed);
    const type = object({ a: dice.type(3), b: dice.type(3) });
    const value = v.objectValue([...type.attributes].map(([name, inner]) => [name, dice.value(inner, true)]));
    const keys = v.encodeFlatmap(value, type);
    const back = v.decodeFlatmap(new Map([...keys].reverse()), type);
    expect(v.encodeMsgpack(back, type), `seed ${seed}`).toEqual(v.encodeMsgpack(value, type));
    for (const [key, text] of keys) {
      const path = v.pathFromFlatKey(key, type);
      const part = v.valueAtPath(value, path);
      const found = "value" in part ? [key, part.value.toString()] : undefined;
      if (found) expect([v.pathToFlatKey(path), text]).toEqual(found);
      else expect(`${key}.`.startsWith(`${v.pathToFlatKey(path)}.`)).toBe(true);
    }
  }
});

class Dice {
  next;

  constructor(seed) {
    this.next = seededRandom(seed);
  }

  pick(choices) {
    return choices[Math.floor(this.next() * choices.length)];
  }

  type(depth) {
    if (depth === 0 || this.next() < 0.2) return this.pick([STRING, NUMBER, BOOL]);
    const [a, b] = [this.type(depth - 1), this.type(depth - 1)];
    return this.pick([listType(a), setType(a), mapType(a), tupleType([a, b]), object({ a, ab: b })]);
  }

  /** Flat keys have no null element that is an object, and no null entry of a map. */
  value(type, nullable) {
    if (this.next() < 0.1) return nullable && this.next() < 0.7 ? v.nullValue(type) : v.unknownValue(type);
    const element = (inner) => this.value(inner, inner.kind !== "object" && type.kind !== "map");
    const some = () => Array.from({ length: this.pick([0, 1, 2, 11]) }, () => element(type.element));
    const names = ["k", "0", "#", "a b", "", ...(v.isPrimitiveType(type.element ?? type) ? ["k.l", "k.%"] : [])];
    return {
      string: () => v.stringValue(this.pick(["", "x", "0", "a.b", "é\n"])),
      number: () => v.numberValue(v.Num.parse(this.pick(["0", "-7", "0.1", "123456789012345678901234567890"]))),
      bool: () => v.boolValue(this.next() < 0.5),
      list: () => v.listValue(type.element, some()),
      set: () =>
        v.setValue(
          type.element,
          some().filter(({ whollyKnown }) => whollyKnown),
        ),
      map: () =>
        v.mapValue(
          type.element,
          some().map((entry) => [this.pick(names), entry]),
        ),
      tuple: () => v.tupleValue(type.elements.map(element)),
      object: () => v.objectValue([...type.attributes].map(([name, inner]) => [name, this.value(inner, true)])),
    }[type.kind]();
  }
}
