import { create } from "@bufbuild/protobuf";
import { type Value, type VariableSource, VariableSourceSchema } from "../gen/furrow/v1/value_pb.js";
import { FurrowError } from "./error.js";

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

/**
 * A value from a request that had `values: { json: true }`. Unknown and hidden parts are null, and its `unknownPaths`
 * and `sensitivePaths` tell which. Numbers are rounded to doubles; its `json` field has all their digits.
 */
export function readJson(value: Value | undefined): Json {
  if (value?.json) return JSON.parse(value.json);
  const message = value ? "Ask for values as JSON, with `values: { json: true }`." : "There is no value to read.";
  throw new FurrowError("failed_precondition", message);
}

/** The `variables` of a plan or an apply. The daemon converts each value to its variable's type. */
export function jsonVariables(values: Readonly<Record<string, Json>>): VariableSource[] {
  return Object.entries(values).map(([name, json]) => {
    const value = { case: "json", value: JSON.stringify(json, refuseNonFinite) } as const;
    return create(VariableSourceSchema, { source: { case: "assignment", value: { name, value } } });
  });
}

/** JSON would turn them into null without a word. */
function refuseNonFinite(_key: string, value: unknown): unknown {
  if (typeof value !== "number" || Number.isFinite(value)) return value;
  throw new FurrowError("invalid_argument", `A variable cannot hold the number ${value}.`);
}
