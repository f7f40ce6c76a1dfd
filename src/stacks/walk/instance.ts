import type { ModuleInstanceAddress } from "../../addresses/index.js";
import type { InputValue } from "../../config/index.js";
import type { Iteration, Phase } from "../../engine/index.js";
import type { FunctionTable, Resolution, Scope, Traversal } from "../../hcl/index.js";
import {
  BOOL,
  boolValue,
  DYNAMIC_UNKNOWN,
  EPHEMERAL,
  objectValue,
  STRING,
  stringValue,
  unknownValue,
  type Value,
  withMarks,
} from "../../values/index.js";
import type { StackNodes } from "./nodes.js";
import { nameOf } from "./references.js";

/** The values that one walk has worked out for one instance of a stack. */
export class StackInstance {
  /** By the names that expressions use. */
  readonly values = new Map<string, { readonly value: Value }>();
  readonly outputs = new Map<string, Value>();
  /** Tells the embedding stack that `outputs` has grown. */
  onOutput: () => void = () => {};

  constructor(
    readonly address: ModuleInstanceAddress,
    readonly nodes: StackNodes,
    readonly inputs: ReadonlyMap<string, InputValue>,
  ) {}
}

/** The value of a component's or an embedded stack's instance. An output that it lacks is unknown. */
export function outputsObject(names: Iterable<string>, outputs: ReadonlyMap<string, Value> | undefined): Value {
  return objectValue(Array.from(names, (name) => [name, outputs?.get(name) ?? DYNAMIC_UNKNOWN] as const));
}

/** Resolves references that the graph has already checked. One that it refused is unknown. */
export class StackScope implements Scope {
  constructor(
    readonly functions: FunctionTable,
    private readonly phase: Phase,
    private readonly stack: StackInstance,
    private readonly iteration: Iteration | undefined,
  ) {}

  resolve(traversal: Traversal): Resolution {
    const name = nameOf(traversal);
    return {
      value: (name && this.valueOf(name.text)) ?? DYNAMIC_UNKNOWN,
      consumed: name?.consumed ?? traversal.steps.length,
    };
  }

  private valueOf(name: string): Value | undefined {
    const { iteration, phase } = this;
    switch (name) {
      case "each.key":
        return typeof iteration?.key === "string" ? stringValue(iteration.key) : unknownValue(STRING);
      case "each.value":
        return iteration?.value;
      case "terraform.applying":
        return withMarks(phase === "validate" ? unknownValue(BOOL) : boolValue(phase === "apply"), EPHEMERAL);
      default:
        return this.stack.values.get(name)?.value;
    }
  }
}
