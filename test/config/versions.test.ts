import { expect, test } from "vitest";
import {
  compareVersions,
  formatVersionConstraints,
  newestSatisfying,
  parseVersion,
  parseVersionConstraints,
} from "../../src/config/index.js";

const ORDERED = [
  "0.9.0",
  "1.0.0-2",
  "1.0.0-10",
  "1.0.0-a",
  "1.0.0-a.1",
  "1.0.0",
  "1.2.3",
  "1.2.10",
  "1.10.0",
  "2.0.0-b",
];
const versions = ORDERED.map(parseVersion);

test("versions are ordered by their numbers, with prereleases before their release", () => {
  expect(versions.toReversed().sort(compareVersions)).toEqual(versions);
});

test.each([
  [">= 0", "1.10.0"],
  ["~> 1", "1.10.0"],
  ["~> 0", "0.9.0"],
  ["~> 1.2", "1.10.0"],
  ["~> 1.2.0", "1.2.10"],
  ["~> 1.2.0, != 1.2.10", "1.2.3"],
  ["<1.2.3", "1.0.0"],
  ["<= 1.2.3, > 1", "1.2.3"],
  ["1", "1.0.0"],
  ["= 2.0.0-b", "2.0.0-b"],
  [">= 2.0.0-a", undefined],
  ["1.2", undefined],
])("%s selects %s", (text, selected) => {
  expect(newestSatisfying(versions, parseVersionConstraints(text))?.text).toBe(selected);
});

test.each(["", "1.x", ">= 1.0,", ">= 1 < 2", "=> 1", "^1.2", "latest"])("%j is no constraint", (text) => {
  expect(parseVersionConstraints(text)).toBeUndefined();
});

test.each([
  ["< 2, >=1, ~> 1.0", ">= 1.0.0, ~> 1.0, < 2.0.0"],
  [
    "~> 1, ~> 1.0, ~>1.2.0, <= 1.2.3, = 1.2.3, 1.2.3, >= 1.2.3, ~> 1.2.3,!=1.2.4,<1.2.4, > 1.2, >= 1.2, ~> 1.2",
    "~> 1.0, > 1.2.0, >= 1.2.0, ~> 1.2.0, ~> 1.2, >= 1.2.3, 1.2.3, ~> 1.2.3, <= 1.2.3, < 1.2.4, != 1.2.4",
  ],
  [">= 1.2.3+b, >= 1.2.3-beta", ">= 1.2.3-beta, >= 1.2.3+b"],
  [" >= 01.2 ", ">= 1.2.0"],
  ["~> 1.2-a", "~> 1.2-a"],
])("a lock file spells %j as Terraform does", (text, canonical) => {
  expect(formatVersionConstraints(parseVersionConstraints(text))).toBe(canonical);
});
