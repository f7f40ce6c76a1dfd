import { create } from "@bufbuild/protobuf";
import { ambientVariableSources, readVariableFile, type Variable, type VariableSource } from "../../config/index.js";
import type { Diagnostics } from "../../diagnostics/index.js";
import {
  type MissingVariable,
  MissingVariableSchema,
  type VariableSource as VariableSourceMessage,
} from "../../gen/furrow/v1/value_pb.js";
import { compareText } from "../../values/index.js";
import { filesOf } from "./configuration.js";
import { refuseIfErrors } from "./refusal.js";
import type { Task } from "./task.js";

/** Every source of values, weakest first. Throws a `Refusal` if a file cannot be read. */
export function variableSources(task: Task, given: readonly VariableSourceMessage[]): VariableSource[] {
  const files = filesOf(task);
  const diagnostics: Diagnostics = [];
  const ambient = ambientVariableSources(files, task.job.environment, diagnostics);
  const explicit = given.flatMap(({ source }): VariableSource | [] => {
    if (source.case === "file") {
      const { path, content } = source.value;
      return content ? { kind: "file", path, content } : (readVariableFile(files, path, diagnostics) ?? []);
    }
    if (source.value?.value.case === undefined) return [];
    const { name, value } = source.value;
    return value.case === "json"
      ? { kind: "json", name, json: value.value }
      : { kind: "text", name, text: value.value };
  });
  refuseIfErrors(diagnostics);
  return [...ambient, ...explicit];
}

export function describeMissing(variables: readonly Variable[]): MissingVariable[] {
  return variables
    .toSorted((a, b) => compareText(a.name, b.name))
    .map(({ name, description, sensitive, ephemeral }) =>
      create(MissingVariableSchema, { name, description, secret: sensitive || ephemeral }),
    );
}
