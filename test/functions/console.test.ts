import { expect, test } from "vitest";
import { withConsoleFunctions } from "../../src/functions/index.js";
import { SENSITIVE, TYPE_NAME } from "../../src/values/index.js";
import { check, evaluated } from "../support/expressions.js";

const options = { functions: { type: withConsoleFunctions(new Map()).get("type") } };

test.each([
  ["null", "dynamic"],
  ["unknown.map", "map(string)"],
  ["[{}, []]", "tuple([\n    object({}),\n    tuple([]),\n])"],
  ["toset([tolist([{ a = 1 }])])", "set(list(\n    object({\n        a: number,\n    }),\n))"],
])("type(%s)", (argument, text) => {
  expect(evaluated(`type(${argument})`, options)).toMatchObject({ value: text, marks: TYPE_NAME });
});

test("the type of a sensitive value is not sensitive", () => {
  expect(evaluated("type(sensitive(1))", options).marks & SENSITIVE).toBe(0);
});

test("a configuration has no type function", () => check("type(1)", /no function named "type"/));
