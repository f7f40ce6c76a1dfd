import { compareSync } from "bcryptjs";
import { expect, test } from "vitest";
import { createFunctions } from "../../src/functions/index.js";
import { check, evaluated } from "../support/expressions.js";

test.each(["validate", "plan"])("timestamp and uuid are unknown during %s", (phase) => {
  check("[timestamp(), uuid()]", "[unknown(string, not null), unknown(string, not null)]", { phase });
});

test("timestamp gives the host's time to the second", () => {
  check("timestamp()", '"2030-04-05T06:07:08Z"', { phase: "apply" });
});

test("uuid gives a new one on each call", () => {
  const { elements } = evaluated("[for i in [1, 2] : uuid()]", { phase: "apply" });
  expect(elements[0].value).toMatch(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/);
  expect(elements[0].value).not.toBe(elements[1].value);
});

test("plantimestamp is the plan's time, and unknown without a plan", () => {
  const planTimestamp = "2029-01-02T03:04:05Z";
  const plantimestamp = createFunctions({ host: {}, phase: "apply", planTimestamp }).get("plantimestamp");
  check("plantimestamp()", `"${planTimestamp}"`, { functions: { plantimestamp } });
  check("plantimestamp()", "unknown(string, not null)", { phase: "validate" });
});

test("bcrypt waits for the apply, even to check its cost", () => {
  check('bcrypt("a", 99)', "unknown(string, not null)");
});

test.each([
  ['bcrypt("é", 4)', "$2a$04$"],
  ['bcrypt("é", 3)', "$2a$10$"],
])("%s starts with %s", (text, start) => {
  const { value } = evaluated(text, { phase: "apply" });
  expect([value.slice(0, 7), compareSync("é", value)]).toEqual([start, true]);
});

test.each([
  ['bcrypt("a", 32)', /at most 31/],
  ['bcrypt("a", 4.5)', /whole number/],
  ['bcrypt("a", 4, 4)', /only one/],
  ['bcrypt(format("%72s", "é"), 4)', /at most 72 bytes/],
])("%s fails at the apply", (text, expected) => check(text, expected, { phase: "apply" }));
