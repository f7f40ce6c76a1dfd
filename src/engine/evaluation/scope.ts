import { type InstanceKey, UNKNOWN_KEY } from "../../addresses/index.js";
import type { Configuration, Variable } from "../../config/index.js";
import type { Expression, FunctionTable, Resolution, Scope, Traversal } from "../../hcl/index.js";
import {
  BOOL,
  boolValue,
  DYNAMIC,
  DYNAMIC_UNKNOWN,
  EPHEMERAL,
  listType,
  type Marks,
  mapType,
  NUMBER,
  numberValue,
  objectType,
  SENSITIVE,
  STRING,
  stringValue,
  unknownValue,
  type Value,
  withMarks,
  withoutOptional,
} from "../../values/index.js";
import { instanceKeyOf, outputOf, type Reference, referenceOf } from "../graph/reference.js";
import { type Iteration, NO_ITERATION } from "./expansion.js";
import { isInstanceIndependent } from "./instance-independence.js";
import type { ModuleInstance } from "./module-instance.js";

export type Phase = "validate" | "plan" | "apply";

/** What expressions see that does not depend on the module instance. */
export interface Surroundings {
  readonly phase: Phase;
  readonly rootDirectory: string;
  readonly workingDirectory: string;
  readonly workspace: string;
  functionsOf(configuration: Configuration): FunctionTable;
}

export interface Bindings {
  readonly iteration?: Iteration | undefined;
  readonly self?: Value | undefined;
  /** A variable whose rules are being checked. Validation hides every other variable's value. */
  readonly variable?: string | undefined;
}

/** Resolves references that the graph has already checked. One that it refused is unknown. */
export class ModuleScope implements Scope {
  constructor(
    private readonly surroundings: Surroundings,
    private readonly module: ModuleInstance,
    private readonly bindings: Bindings,
  ) {}

  get functions(): FunctionTable {
    return this.surroundings.functionsOf(this.module.configuration);
  }

  resolve(traversal: Traversal): Resolution {
    const reference = referenceOf(traversal);
    if (reference.kind === "malformed") return { value: DYNAMIC_UNKNOWN, consumed: traversal.steps.length };
    const output = reference.kind === "module" ? this.output(reference.name, traversal) : undefined;
    return output ?? { value: this.valueOf(reference) ?? DYNAMIC_UNKNOWN, consumed: reference.consumed };
  }

  /** A provisioner, which has a `self`, may also read its own block while that is still changing. */
  sharedResults(expression: Expression): Map<Expression, Value> | undefined {
    const { iteration, self } = this.bindings;
    if (iteration?.key === undefined || self || !isInstanceIndependent(expression)) return undefined;
    this.module.sharedResults ??= new Map();
    return this.module.sharedResults;
  }

  private valueOf(reference: Exclude<Reference, { kind: "malformed" }>): Value | undefined {
    const { module, surroundings } = this;
    const { key, keyValue, value } = this.bindings.iteration ?? NO_ITERATION;
    switch (reference.kind) {
      case "var":
        return this.variable(reference.name);
      case "local":
        return module.locals.get(reference.name);
      case "resource": {
        const instances = module.resources.get(reference.resource.text)?.value ?? DYNAMIC_UNKNOWN;
        return reference.resource.mode === "ephemeral" ? withMarks(instances, EPHEMERAL) : instances;
      }
      case "module":
        return surroundings.phase === "validate"
          ? this.callShape(reference.name)
          : module.calls.get(reference.name)?.value;
      case "self":
        return this.bindings.self;
      case "count":
        return typeof key === "number" && key !== UNKNOWN_KEY ? numberValue(key) : unknownValue(NUMBER);
      case "each":
        if (reference.name !== "key") return value;
        return typeof key === "string" ? stringValue(key) : (keyValue ?? unknownValue(STRING));
      case "path":
        if (reference.name === "cwd") return stringValue(surroundings.workingDirectory);
        return stringValue(reference.name === "module" ? module.configuration.directory : surroundings.rootDirectory);
      case "terraform":
        if (reference.name === "workspace") return stringValue(surroundings.workspace);
        return withMarks(
          surroundings.phase === "validate" ? unknownValue(BOOL) : boolValue(surroundings.phase === "apply"),
          EPHEMERAL,
        );
    }
  }

  /** A configuration is valid only if it could be right for some inputs, so validation assumes nothing of them. */
  private variable(name: string): Value | undefined {
    if (this.surroundings.phase !== "validate" || name === this.bindings.variable)
      return this.module.variables.get(name);
    const variable = this.module.configuration.module.variables.get(name);
    return variable && unknownInput(variable);
  }

  /** One output of one instance, which is there before the module's others are. */
  private output(call: string, traversal: Traversal): Resolution | undefined {
    const output = outputOf(traversal);
    if (!output || this.surroundings.phase === "validate") return undefined;
    const instances = this.module.calls.get(call);
    const keys = output.consumed === 2 ? [undefined] : spellings(instanceKeyOf(traversal.steps[1]));
    for (const key of keys) {
      const value = instances?.get(key)?.outputs.get(output.name);
      if (value) return { value, consumed: output.consumed };
    }
    return undefined;
  }

  private callShape(name: string): Value | undefined {
    const { module, children } = this.module.configuration;
    const outputs = children.get(name)?.module.outputs;
    if (!outputs) return undefined;
    const one = objectType(Array.from(outputs.keys(), (output) => [output, DYNAMIC] as const));
    const kind = module.calls.get(name)?.repetition?.kind;
    return unknownValue(kind === "count" ? listType(one) : kind === "for_each" ? mapType(one) : one);
  }
}

/** Indexing converts its key, so `[0]` and `["0"]` find the same instance. */
function spellings(key: InstanceKey): InstanceKey[] {
  return key === undefined ? [] : [String(key), Number(key)];
}

export function unknownInput(variable: Variable): Value {
  return withMarks(unknownValue(withoutOptional(variable.constraint?.type ?? DYNAMIC)), declaredMarks(variable));
}

export function declaredMarks({ sensitive, ephemeral }: Pick<Variable, "sensitive" | "ephemeral">): Marks {
  return (sensitive ? SENSITIVE : 0) | (ephemeral ? EPHEMERAL : 0);
}
