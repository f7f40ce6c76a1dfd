import { randomBytes } from "node:crypto";
import type { LanguageFunction } from "../hcl/index.js";
import { STRING, stringValue, unknownValue } from "../values/index.js";
import { define } from "./define.js";
import type { FunctionOptions } from "./host.js";

/** Functions that answer differently each time. A plan cannot promise their results, so it leaves them unknown. */
export function impureFunctions({ host, phase }: FunctionOptions): Record<string, LanguageFunction> {
  const atApply = (answer: () => string): LanguageFunction =>
    define({
      parameters: [],
      returns: STRING,
      call: () => (phase === "apply" ? stringValue(answer()) : unknownValue(STRING)),
    });
  return {
    timestamp: atApply(() => `${host.now().toISOString().slice(0, 19)}Z`),
    // As in Terraform, all 128 bits are random: none gives a version.
    uuid: atApply(() =>
      randomBytes(16)
        .toString("hex")
        .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"),
    ),
  };
}
