import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  BOOL,
  CodecError,
  DYNAMIC,
  decodeJson,
  encodeJson,
  identical,
  impliedJsonType,
  JsonNumber,
  JsonSyntaxError,
  listType,
  NUMBER,
  parseJson,
  RawJson,
  STRING,
  stringifyJson,
  typeFromJson,
  typesEqual,
  typeToJson,
  unknownValue,
} from "../../src/values/index.js";
import { concreteTypes, knownValues, SEEDED } from "./arbitraries.js";
import { list, num, object, secret, show, showType, value } from "./notation.js";

describe("JSON text", () => {
  test("digits, order and odd keys are kept", () => {
    const text = '{"2":1.10,"1":[12345678901234567890123e-2],"__proto__":{}}';
    expect(stringifyJson(parseJson(text))).toBe(text);
  });

  test("half a surrogate pair becomes the replacement character", () => {
    expect(parseJson('"\\ud83d\\ude00\\ud83d"')).toBe("😀\ufffd");
  });

  test.each([
    ["", 0, "expected a value, but the text ends"],
    ["[1,]", 3, "expected a value"],
    ["nul", 0, "expected a value"],
    ["01", 1, "expected nothing more after the value"],
    ["[1 2]", 3, "expected a comma or a closing bracket"],
    ["{a:1}", 1, "expected a name in double quotes"],
    ['{"a" 1}', 5, "expected a colon after the name"],
    ['{"a":1', 6, "expected a comma or a closing brace, but the text ends"],
    ['"a', 2, "expected a closing quote, but the text ends"],
    ['"a\n"', 2, "expected an escape for this control character"],
    ['"\\u12"', 1, "expected a valid escape sequence"],
  ])("%j is refused at %i", (text, offset, message) => {
    expect(() => parseJson(text)).toThrow(expect.objectContaining({ name: "JsonSyntaxError", offset, message }));
  });

  test("endless nesting is a syntax error", () => {
    expect(() => parseJson("[".repeat(100_000))).toThrow(JsonSyntaxError);
  });

  test("characters that are unsafe in HTML are escaped", () => {
    expect(stringifyJson("<a>&\u2028\b\u0001é\ud800")).toBe('"\\u003ca\\u003e\\u0026\\u2028\\b\\u0001é\ufffd"');
  });

  test("raw text is indented with the rest, and undefined properties are left out", () => {
    const document = { a: undefined, b: new RawJson('{"c":[1.0,{}]}'), d: [], e: new JsonNumber("1e3") };
    expect(stringifyJson(document)).toBe('{"b":{"c":[1.0,{}]},"d":[],"e":1e3}');
    expect(stringifyJson(document, " ")).toBe(
      '{\n "b": {\n  "c": [\n   1.0,\n   {}\n  ]\n },\n "d": [],\n "e": 1e3\n}',
    );
  });

  test("reading and writing agree with JavaScript's own", () => {
    fc.assert(
      fc.property(fc.json({ stringUnit: "binary" }), (text) => {
        expect(JSON.parse(stringifyJson(parseJson(text), 2))).toEqual(JSON.parse(text));
      }),
      SEEDED,
    );
  });
});

describe("types as JSON", () => {
  test("optional attributes are listed last", () => {
    const text = '["object",{"a":["list","dynamic"],"b":["tuple",["bool"]]},["a"]]';
    const type = typeFromJson(parseJson(text));
    expect([showType(type), typeToJson(type)]).toEqual(["{a?: list(dynamic), b: [bool]}", text]);
  });

  test.each(['"text"', "null", "[]", '["list"]', '["list","bool",[]]', '["tuple",{}]', '["object",{},["a"]]'])(
    "%s is no type",
    (text) => {
      expect(() => typeFromJson(parseJson(text))).toThrow(CodecError);
    },
  );

  test("every type comes back", () => {
    fc.assert(
      fc.property(concreteTypes, (type) => typesEqual(typeFromJson(parseJson(typeToJson(type))), type)),
      SEEDED,
    );
  });
});

describe("values as JSON", () => {
  test("a value in a dynamic place is written with its type", () => {
    expect(encodeJson(value({ a: list(0.1), b: null }), object({ a: DYNAMIC, b: DYNAMIC }))).toBe(
      '{"a":{"value":[0.1],"type":["list","number"]},"b":null}',
    );
  });

  test("missing attributes are null, and primitives convert", () => {
    const type = object({ a: STRING, b: NUMBER, c: BOOL, d: STRING });
    expect(show(decodeJson(parseJson('{"a":1.50,"b":"2","c":"true"}'), type))).toBe(
      "{a: '1.50', b: 2, c: true, d: null}",
    );
  });

  test("a document implies a type that reads it", () => {
    const json = parseJson('{"e\u0301":[1,null],"a":"x"}');
    const result = decodeJson(json, impliedJsonType(json));
    expect(`${show(result)} ${showType(result.type)}`).toBe(
      "{a: 'x', \u00e9: [1, null]} {a: string, \u00e9: [number, dynamic]}",
    );
  });

  test.each([
    ['the attribute "b" is not expected', '{"b":1}', object({ a: NUMBER })],
    ["expected a list of number", "{}", listType(NUMBER)],
    ["expected a number", '"x"', NUMBER],
    ["expected a bool", "1", BOOL],
    ["expected a value paired with its type", '{"value":1}', DYNAMIC],
  ])("reading fails: %s", (message, text, type) => {
    expect(() => decodeJson(parseJson(text), type)).toThrow(message);
  });

  test.each([
    ["not known yet", unknownValue(STRING)],
    ["infinity", num("inf")],
    ["sensitive", secret(1)],
  ])("writing fails: %s", (message, plain) => {
    expect(() => encodeJson(value([plain]), DYNAMIC)).toThrow(message);
  });

  test("a document too deep for a value implies no type", () => {
    expect(() => impliedJsonType(parseJson("[".repeat(600) + "]".repeat(600)))).toThrow(CodecError);
  });

  test("every known value comes back, under its own type or a dynamic one", () => {
    fc.assert(
      fc.property(knownValues, (given) =>
        [given.type, DYNAMIC].every((type) => identical(decodeJson(parseJson(encodeJson(given, type)), type), given)),
      ),
      SEEDED,
    );
  });
});
