import { expect, test } from "vitest";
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
