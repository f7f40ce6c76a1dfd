import { create } from "@bufbuild/protobuf";
import { parseComponentInstance, withUnknownKeysAsIndexes } from "../../addresses/index.js";
import * as stored from "../../gen/furrow/storage/v1/plan_pb.js";
import type { Value as StoredValue } from "../../gen/furrow/storage/v1/value_pb.js";
import type { Value } from "../../values/index.js";
import type { StackChanges } from "../plan.js";
import { COMPONENT_ACTIONS, OUTPUT_ACTIONS } from "./enums.js";
import { present } from "./refusal.js";
import type { TableReader } from "./tables.js";
import { decodeValue, type ValueWriter } from "./values.js";

export function encodeStack({ components, inputs }: StackChanges, values: ValueWriter): stored.Stack {
  const named = (map: ReadonlyMap<string, Value>): { name: string; value: StoredValue }[] =>
    Array.from(map, ([name, value]) => ({ name, value: values.encode(value, name) }));
  return create(stored.StackSchema, {
    components: components.map((change) => ({
      address: change.address.text,
      action: COMPONENT_ACTIONS.encode(change.action),
      deferred: change.deferred,
      complete: change.complete,
      directory: change.directory,
      inputs: named(change.inputs),
      outputs: named(change.outputs),
      providers: Array.from(change.providers, ([slot, configuration]) => ({ slot, configuration })),
      dependencies: [...change.dependencies],
    })),
    inputs: inputs.map(({ name, action, before, after, sensitive, ephemeral }) => ({
      name,
      action: OUTPUT_ACTIONS.encode(action),
      before: values.encode(before, "input"),
      after: values.encode(after, "input"),
      sensitive,
      ephemeral,
    })),
  });
}

export function decodeStack({ components, inputs }: stored.Stack, tables: TableReader): StackChanges {
  const named = (list: readonly stored.Variable[]): Map<string, Value> =>
    new Map(list.map(({ name, value }) => [name, decodeValue(value, tables)]));
  return {
    components: components.map((change) => ({
      address: present(parseComponentInstance(withUnknownKeysAsIndexes(change.address)), "a component's address"),
      action: COMPONENT_ACTIONS.decode(change.action),
      deferred: change.deferred,
      complete: change.complete,
      directory: change.directory,
      inputs: named(change.inputs),
      outputs: named(change.outputs),
      providers: new Map(change.providers.map(({ slot, configuration }) => [slot, configuration])),
      dependencies: change.dependencies,
    })),
    inputs: inputs.map(({ name, action, before, after, sensitive, ephemeral }) => ({
      name,
      action: OUTPUT_ACTIONS.decode(action),
      before: decodeValue(before, tables),
      after: decodeValue(after, tables),
      sensitive,
      ephemeral,
    })),
  };
}
