import { expect, test } from "vitest";
import { matchesAny } from "../../src/confinement/index.js";

test.each([
  ["team", "team", true],
  ["team", "team/a", false],
  ["team", "Team", false],
  ["team/*", "team/a/b", true],
  ["team/*", "teams/a", false],
  ["*/prod", "a/prod/b", false],
  ["a.b", "axb", false],
  ["ab*ba", "aba", false],
  ["a*b*b", "ab", false],
  ["a*b*c", "abc", true],
  ["*a*a*a*a*a*a*a*a*b", "a".repeat(200), false],
])("%s against %s is %s", (pattern, name, expected) => {
  expect(matchesAny([pattern], name)).toBe(expected);
});
