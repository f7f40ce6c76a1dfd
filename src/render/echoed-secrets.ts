import { BUILT_IN_PROVIDER } from "../addresses/index.js";
import { attributeStep, markedPaths, markPaths, type Path, SENSITIVE, type Value } from "../values/index.js";
import type { Located } from "./objects.js";

/**
 * `terraform_data` copies `input` to `output` without its marks, so a view that hid only what is marked would show the
 * secret one line further down. This marks `output` on both sides wherever either side's `input` is sensitive.
 */
export function hideEchoedSecrets(object: Located, before: Value, after: Value): [before: Value, after: Value] {
  const echoes = object.provider.source === BUILT_IN_PROVIDER && object.address.resource.type === "terraform_data";
  if (!echoes || ((before.deepMarks | after.deepMarks) & SENSITIVE) === 0) return [before, after];
  const [was, is] = [attribute(before, "output"), attribute(after, "output")];
  if (!holdsSomething(was) && !holdsSomething(is)) return [before, after];
  const paths = [before, after].flatMap(sensitiveInInput).map((path) => [attributeStep("output"), ...path]);
  return [markPaths(before, paths, SENSITIVE), markPaths(after, paths, SENSITIVE)];
}

function attribute(value: Value, name: string): Value | undefined {
  return value.kind === "object" ? value.entries.get(name) : undefined;
}

function holdsSomething(value: Value | undefined): boolean {
  return value !== undefined && value.kind !== "null" && value.kind !== "unknown";
}

function sensitiveInInput(value: Value): Path[] {
  const input = attribute(value, "input");
  return input ? markedPaths(input, SENSITIVE) : [];
}
