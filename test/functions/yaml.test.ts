import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stringValue } from "../../src/values/index.js";
import { check, evaluated, run } from "../support/expressions.js";

// The answers in these tables, and which calls fail, are Terraform 1.11.4's.

describe("the types of scalars", () => {
  test.each([
    [
      "yamldecode(\"[y, No, ON, yEs, ~, Null, nULL, '', 'true']\")",
      '[true, false, true, "yEs", null, null, "nULL", "", "true"]',
    ],
    [
      'yamldecode("[0755, 089, 0o17, 0x1F, -0x1F, 0b1, 1_0, +.5, 1.e3, 1:30]")',
      '[755, 89, 15, 31, "-0x1F", "0b1", "1_0", 0.5, 1000, "1:30"]',
    ],
    [
      'yamldecode("[2001-1-2, 2001-02-29, 2001-01-02t3:4:5.6+01:60]")',
      '["2001-01-02T00:00:00Z", "2001-02-29", "2001-01-02T03:04:05+02:00"]',
    ],
    [
      'yamldecode("- 2001-01-02 03:04:05\\n- 2001-01-02 03:04:05Z\\n- 2001-01-02T03:04:05")',
      '["2001-01-02T03:04:05Z", "2001-01-02 03:04:05Z", "2001-01-02T03:04:05"]',
    ],
    [
      "yamldecode(\"[!!int 1_0, !!int '1', !!int yes, !!null a, !!str 1, !!binary aGk=]\")",
      '[10, "1", true, null, "1", "aGk="]',
    ],
    [
      'yamldecode("a: |\\nb: |-\\n  1.50\\nc: >-\\n  yes\\nd: |\\n  yes\\n")',
      '{a = null(string), b = "1.5", c = "true", d = "yes\\n"}',
    ],
    ['yamldecode("{1.50: a, yes: b, 0x10: c}")', '{1.5 = "a", 16 = "c", true = "b"}'],
    ['yamldecode(".nan")', /not a number/],
    ['yamldecode("0x1FFFFFFFFFFFFFFFF")', /within range/],
    ['yamldecode("!!int a")', /not a number/],
    ['yamldecode("!!bool a")', /true or false/],
    ['yamldecode("!Ref a")', /!Ref is not supported/],
    ['yamldecode("!!set {a}")', /not supported on a mapping/],
    ['yamldecode("~: a")', /a key must be/],
    ['yamldecode("[1]: a")', /a key must be/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("structure", () => {
  test.each([
    ['yamldecode("a:\\n- b: 1\\n  c:\\n  - - 2\\n-\\nd:")', "{a = [{b = 1, c = [[2]]}, null], d = null}"],
    ['yamldecode("? a\\n: - 1\\n? b")', "{a = [1], b = null}"],
    ["yamldecode(\"[a:b, a: b, ? c, {d, 'e':1}, f:, ]\")", '["a:b", {a = "b"}, {c = null}, {d = null, e = 1}, "f:"]'],
    ["yamldecode(\"a: [\\nb\\n]\\nc: 'x\\ny'\")", '{a = ["b"], c = "x y"}'],
    ['yamldecode("a: b\\n  c\\n\\n  d # e\\nf:\\tg#h")', '{a = "b c\\nd", f = "g#h"}'],
    ['yamldecode("- >\\n  a\\n  b\\n\\n   c\\n  d\\n- |+2\\n    a\\n\\n")', '["a b\\n\\n c\\nd\\n", "  a\\n\\n"]'],
    ['yamldecode("a:\\n|\\n x")', '{a = "x"}'],
    ['yamldecode("\\"a\\\\\\n  b\\\\x41\\\\_ \\n c\\"")', '"abA\\u00a0 c"'],
    ['yamldecode("\\ufeffa: 1\\r\\nb: 2\\r")', "{a = 1, b = 2}"],
    ['yamldecode("%TAG !e! tag:yaml.org,2002:\\n--- !e!str 1\\n...\\n...")', '"1"'],
    ['yamldecode("---")', "null"],
    ['yamldecode("# c")', /no document/],
    ['yamldecode("a\\n---\\nb")', /second document/],
    ['yamldecode("%YAML 1.2\\n---\\na")', /only directives/],
    ['yamldecode("a: b: c")', /quote the value/],
    ['yamldecode("a: - b")', /must start a line/],
    ['yamldecode("a:\\n\\tb: 1")', /line 2, column 1: .*tab/],
    ['yamldecode("a:\\n    b: 1\\n  c: 2")', /line 3.*line up/],
    ['yamldecode("a: 1\\nb")', /key: value/],
    ['yamldecode("{a\\n: 1}")', /expected ","/],
    ['yamldecode("[a?b]")', /expected ","/],
    ['yamldecode("[a")', /never closed/],
    ['yamldecode("\'a")', /never closed/],
    ['yamldecode("\\"\\\\/\\"")', /not an escape/],
    ['yamldecode("a\\u0001")', /control character/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("anchors", () => {
  test.each([
    ['yamldecode("a: &x {p: 1, q: 2}\\nb: {p: 0, <<: *x, q: 3}")', "{a = {p = 1, q = 2}, b = {p = 1, q = 3}}"],
    ['yamldecode("- &x [&x 1]\\n- *x")', "[[1], [1]]"],
    ['yamldecode("- &x\\n  a: 1\\n- *x")', "[{a = 1}, {a = 1}]"],
    ['yamldecode("!!str <<: {a: 1}")', "{<< = {a = 1}}"],
    ['yamldecode("&x [*x]")', /inside the value/],
    ['yamldecode("&a a: *a")', /no value before/],
    ['yamldecode("<<: [{a: 1}]")', /exactly one mapping/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("yamlencode", () => {
  test.each([
    ["yamlencode(null)", '"null\\n...\\n"'],
    ["yamlencode(1.5)", '"1.5\\n...\\n"'],
    ['yamlencode("a")', '"\\"a\\"\\n"'],
    [
      "yamlencode({ b = [[1, 2], { c = [], d = {} }], a = { e = null } })",
      '"\\"a\\":\\n  \\"e\\": null\\n\\"b\\":\\n- - 1\\n  - 2\\n- \\"c\\": []\\n  \\"d\\": {}\\n"',
    ],
    [
      'yamlencode(["a\\nb", "a\\n", "a\\n\\n", " a\\nb", "\\n"])',
      '"- |-\\n  a\\n  b\\n- |\\n  a\\n- |+\\n  a\\n\\n- |2-\\n   a\\n  b\\n- |2+\\n\\n"',
    ],
    [
      'yamlencode(["a \\nb", "a\\n\\tb", "é🚀\\u007f\\u2028", "\\ufeffa b"])',
      '"- \\"a \\\\nb\\"\\n- \\"a\\\\n\\\\tb\\"\\n- \\"é\\\\U0001F680\\\\x7F\\\\L\\"\\n- \\"\\\\uFEFF\\\\x61\\\\x20\\\\x62\\"\\n"',
    ],
    [
      'yamlencode({ "a\\nb" = [1], "c\\r" = { d = 1 } })',
      '"? |-\\n  a\\n  b\\n: - 1\\n? \\"c\\\\r\\"\\n: \\"d\\": 1\\n"',
    ],
    [
      'yamlencode({ (format("%0129d", 0)) = 1 })',
      '"? \\"000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000\\"\\n: 1\\n"',
    ],
    [
      'yamlencode({ a = format("%076d b  c %080d  d", 0, 0) })',
      '"\\"a\\": \\"0000000000000000000000000000000000000000000000000000000000000000000000000000\\n  b  c 00000000000000000000000000000000000000000000000000000000000000000000000000000000\\n  \\\\ d\\"\\n"',
    ],
    ["yamlencode([unknown.string])", "unknown(string)"],
    ["yamlencode([sensitive(1)])", 'sensitive("- 1\\n")'],
  ])("%j", (text, expected) => check(text, expected));
});

describe("limits", () => {
  const levels = (count, body) =>
    ["a0: &a0 [1]", ...Array.from({ length: count }, (_, i) => `a${i + 1}: &a${i + 1} ${body(`*a${i}`)}`)].join("\n");
  test.each([
    ["brackets", "[".repeat(100_000), /-max-value-nesting/],
    ["dashes", "- ".repeat(100_000), /-max-value-nesting/],
    ["a chain of aliases", levels(600, (alias) => `[${alias}]`), /-max-value-nesting/],
    ["aliases that double", levels(60, (alias) => `[${alias}, ${alias}]`), /-max-value-mb/],
    ["aliases of a long text", `- &a ${"x".repeat(1 << 20)}${"\n- *a".repeat(300)}`, /-max-value-mb/],
  ])("%s", (_, text, expected) => check("yamldecode(text)", expected, { names: { text: stringValue(text) } }));
});

describe("properties", () => {
  const options = { seed: 1, numRuns: 300 };
  const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 60, size: "max" });

  test("decoding undoes encoding", () => {
    const text = textOf("word", " ", " ", "\n", "\t", "é", "🚀", '"', "#", ": ", "- ");
    const data = fc.dictionary(
      text,
      fc.array(fc.oneof(text, fc.integer(), fc.dictionary(text, text, { maxKeys: 2 }))),
      { maxKeys: 3 },
    );
    const roundTrip = (value) => {
      const names = { json: stringValue(JSON.stringify(value)) };
      expect(evaluated("yamldecode(yamlencode(jsondecode(json))) == jsondecode(json)", { names }).value).toBe(true);
    };
    fc.assert(fc.property(data, roundTrip), { ...options, numRuns: 100 });
  });

  test("any text gives a value, or an error with a position", () => {
    const text = textOf(..."a1:-?[]{},'\"\\#|>!%\t\n ", ": ", "- ", "&a ", "*a", "---");
    const decode = (source) => {
      const { value, diagnostics } = run("yamldecode(text)", { names: { text: stringValue(source) } });
      if (!value.whollyKnown) expect(diagnostics[0].detail).toMatch(/At line \d+, column \d+/);
    };
    fc.assert(fc.property(text, decode), options);
  });
});
