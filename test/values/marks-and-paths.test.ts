import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  attributeStep,
  EPHEMERAL,
  formatPath,
  identical,
  indexStep,
  isSensitive,
  markedPaths,
  markPaths,
  type Path,
  pathsEqual,
  SENSITIVE,
  STRING,
  transformValue,
  unknownAsNull,
  unknownValue,
  unmarked,
  unmarkedDeep,
  valueAtPath,
  walkValue,
  withMarks,
  withoutMarks,
} from "../../src/values/index.js";
import { SEEDED, values } from "./arbitraries.js";
import { list, map, secret, set, show, showType, value } from "./notation.js";

/** `.name` is an attribute, and anything else an index. */
const path = (...steps: unknown[]): Path =>
  steps.map((step) =>
    typeof step === "string" && step[0] === "." ? attributeStep(step.slice(1)) : indexStep(value(step)),
  );

describe("marks", () => {
  const nested = secret({ a: [secret(1), withMarks(value(2), EPHEMERAL)] });

  test("a container knows the marks inside it", () => {
    expect(nested.deepMarks).toBe(SENSITIVE | EPHEMERAL);
    expect(unmarked(secret([1])).deepMarks).toBe(0);
    expect([isSensitive(nested), isSensitive(unmarked(nested))]).toEqual([true, false]);
  });

  test("they come off one level, one kind or all at once", () => {
    expect([unmarked(nested), withoutMarks(nested, SENSITIVE), unmarkedDeep(nested)].map(show)).toEqual([
      "{a: [1*, 2*]}",
      "{a: [1, 2*]}",
      "{a: [1, 2]}",
    ]);
  });

  test("a value that needs no change is returned as it is", () => {
    const plain = value({ a: [1] });
    for (const same of [
      unmarkedDeep(plain),
      withMarks(plain, 0),
      unknownAsNull(plain),
      transformValue(plain, (part) => part),
    ]) {
      expect(same).toBe(plain);
    }
  });

  test("their paths are listed, outer ones first", () => {
    expect(markedPaths(nested, SENSITIVE).map(formatPath)).toEqual(["", ".a[0]"]);
    expect(markedPaths(value([map({ k: secret(1) })]), SENSITIVE).map(formatPath)).toEqual(['[0]["k"]']);
  });

  test("marking ignores paths that lead nowhere, and a path into a set marks the set", () => {
    const given = value({ l: list(1, 2), n: null, s: set("x"), u: unknownValue(STRING) });
    const paths = [path(".l", 1), path(".l", 7), path(".n", ".a"), path(".s", "x"), path(".u"), path(".z")];
    expect(show(markPaths(given, paths, SENSITIVE))).toBe("{l: [1, 2*], n: null, s: ['x']*, u: ?*}");
  });

  test("they survive being taken off as paths and put back", () => {
    fc.assert(
      fc.property(values, fc.infiniteStream(fc.boolean()), (given, coin) => {
        const marked = transformValue(given, (part) => (coin.next().value ? withMarks(part, SENSITIVE) : part));
        expect(show(markPaths(unmarkedDeep(marked), markedPaths(marked, SENSITIVE), SENSITIVE))).toBe(show(marked));
      }),
      SEEDED,
    );
  });
});

describe("paths", () => {
  test("they print as the language writes them, without marked keys", () => {
    expect(formatPath(path(".a", 0, 'k"${', secret("key"), [1]))).toBe('.a[0]["k\\"$${"][...][...]');
  });

  test("an attribute is not an index", () => {
    expect([pathsEqual(path(".a", 1), path(".a", 1)), pathsEqual(path(".a"), path("a"))]).toEqual([true, false]);
  });

  test("a part carries the marks of what holds it", () => {
    const given = value({ a: secret([{ b: 1 }]), n: null });
    expect(show(valueAtPath(given, path(".a", 0, ".b"))!)).toBe("1*");
    for (const lost of [path(".z"), path(".a", 1), path(".a", -1), path(".a", ".b"), path(".n", 0)]) {
      expect(valueAtPath(given, lost)).toBeUndefined();
    }
  });

  test("a walk can skip what a part holds", () => {
    const seen: string[] = [];
    walkValue(value({ a: [1], b: map({ k: 2 }) }), (part, at) => {
      seen.push(formatPath(at));
      return part.kind !== "tuple";
    });
    expect(seen).toEqual(["", ".a", ".b", '.b["k"]']);
  });

  test("each path of a walk leads to its part", () => {
    fc.assert(
      fc.property(values, (given) => {
        walkValue(given, (part, at) => void expect(identical(valueAtPath(given, at)!, part)).toBe(true));
      }),
      SEEDED,
    );
  });

  test("a transformation rebuilds containers around the new parts", () => {
    const result = transformValue(secret({ l: list(1), s: set(1, 2) }), (part) =>
      part.kind === "number" ? value("n") : part,
    );
    expect(`${show(result)} ${showType(result.type)}`).toBe("{l: ['n'], s: ['n']}* {l: list(string), s: set(string)}");
  });

  test("unknowns turn into nulls of their type", () => {
    const text = unknownValue(STRING);
    const result = unknownAsNull(value([secret(text), set(text, text)]));
    expect(`${show(result)} ${showType(result.type)}`).toBe("[null*, [null]] [string, set(string)]");
  });
});
