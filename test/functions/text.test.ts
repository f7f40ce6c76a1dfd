import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("letter case", () => {
  test.each([
    ['upper("aé1")', '"AÉ1"'],
    ['upper("ßᾳƛ")', '"ßᾼƛ"'],
    ['title("ab c_d e-f 1g é«h")', '"Ab C_d E-F 1g É«h"'],
    ['title("ǆa აb")', '"ǅa აb"'],
  ])("%j", (text, expected) => check(text, expected));
});
