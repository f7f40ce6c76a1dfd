import { test } from "vitest";
import { stringValue } from "../../src/values/index.js";
import { check } from "../support/expressions.js";

const LONG = 'format("%199999s", "")';

test.each([
  "setproduct(range(1000), range(1000), range(1000))",
  'format("%999999999999d", 1)',
  'format("%.999999999999f", 1)',
  'formatlist("%999999s", range(1000))',
  'indent(1e12, "a")',
  'indent(5e7, "\\n\\n\\n")',
  `join(${LONG}, range(1000))`,
  `replace(${LONG}, "", ${LONG})`,
  `replace(format("%999s", ""), "/ /", ${LONG})`,
])("%s is refused", (text) => check(text, /-max-(string|value)-mb/));

test.each(["%d", "%f"])("%s refuses a number with millions of digits", (verb) =>
  check(`format("${verb}", 1e9999999)`, /too many digits/),
);

test("a large product with an empty factor is empty", () =>
  check("length(setproduct(range(1000), range(1000), range(1000), []))", "0"));

test("a pattern that would backtrack for ever gives its answer", () =>
  check('regexall("^( +)+$", format("%9999s", "x"))', "list(tuple([string]))[]"));

test.each([
  ["upper(text)", "É<"],
  ["title(text)", "É<"],
  ["urlencode(text)", "%C3%A9%3C"],
  ['trim(jsonencode(text), "\\"")', "é\\u003c"],
])("%s changes a long text as it does a short one", (expression, piece) => {
  const names = { text: stringValue("é<".repeat(300_000)), expected: stringValue(piece.repeat(300_000)) };
  check(`${expression} == expected`, "true", { names });
});

test("a numeral of millions of digits is refused", () => {
  const names = { text: stringValue("9".repeat(2_000_000)) };
  check("parseint(text, 10)", /at most 1000000 digits/, { names });
  check("can(tonumber(text))", "false", { names });
});
