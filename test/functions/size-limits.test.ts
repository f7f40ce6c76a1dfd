import { test } from "vitest";
import { check } from "../support/expressions.js";

const LONG = 'format("%99999s", "")';

test.each([
  "setproduct(range(1000), range(1000), range(1000))",
  'format("%999999999999d", 1)',
  'format("%.999999999999f", 1)',
  'formatlist("%999999s", range(1000))',
  'indent(1e12, "a")',
  'indent(3e7, "\\n\\n\\n")',
  `join(${LONG}, range(1000))`,
  `replace(${LONG}, "", ${LONG})`,
  `replace(format("%999s", ""), "/ /", ${LONG})`,
])("%s is refused", (text) => check(text, /result would be too large/));

test.each(["%d", "%f"])("%s refuses a number with millions of digits", (verb) =>
  check(`format("${verb}", 1e9999999)`, /too many digits/),
);

test("a large product with an empty factor is empty", () =>
  check("length(setproduct(range(1000), range(1000), range(1000), []))", "0"));

test("a pattern that would backtrack for ever gives its answer", () =>
  check('regexall("^( +)+$", format("%9999s", "x"))', "list(tuple([string]))[]"));
