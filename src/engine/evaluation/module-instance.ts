import { type InstanceKey, type ModuleInstanceAddress, UNKNOWN_KEY } from "../../addresses/index.js";
import type { Configuration, Repetition } from "../../config/index.js";
import type { Expression } from "../../hcl/index.js";
import {
  DYNAMIC_NULL,
  DYNAMIC_UNKNOWN,
  objectValue,
  tupleValue,
  unknownValue,
  type Value,
} from "../../values/index.js";
import { type Iteration, NO_ITERATION } from "./expansion.js";

/** The values that one walk has worked out for one instance of a module. Each is set once, by its node. */
export class ModuleInstance {
  readonly variables = new Map<string, Value>();
  readonly locals = new Map<string, Value>();
  readonly outputs = new Map<string, Value>();
  /** By `ResourceName.text`. */
  readonly resources = new Map<string, Instances<Value>>();
  /** The keys that each resource's `count` or `for_each` gave when it was planned. */
  readonly declaredKeys = new Map<string, ReadonlySet<InstanceKey>>();
  readonly calls = new Map<string, Instances<ModuleInstance>>();
  /** The parts of repeated blocks' expressions that are the same for all their instances. */
  sharedResults: Map<Expression, Value> | undefined;

  constructor(
    readonly address: ModuleInstanceAddress,
    readonly configuration: Configuration,
    readonly parent?: ModuleInstance,
    /** What `count` and `each` mean in the call that made it. */
    readonly iteration: Iteration = NO_ITERATION,
  ) {}

  /** Makes room for a resource's values. */
  addResource(name: string, repetition: Repetition | undefined): Instances<Value> {
    const instances = new Instances<Value>(repetition, (value) => value);
    this.resources.set(name, instances);
    return instances;
  }

  addCall(name: string, repetition: Repetition | undefined): Instances<ModuleInstance> {
    const instances = new Instances<ModuleInstance>(repetition, (child) => {
      const names = child.configuration.module.outputs.keys();
      return objectValue(
        Array.from(names, (output) => [output, child.outputs.get(output) ?? DYNAMIC_UNKNOWN] as const),
      );
    });
    this.calls.set(name, instances);
    return instances;
  }
}

/** A block's instances. Their combined value is built once, however many references read it. */
export class Instances<T> {
  private readonly byKey = new Map<InstanceKey, T>();
  private combined: Value | undefined;

  constructor(
    private readonly repetition: Repetition | undefined,
    private readonly toValue: (instance: T) => Value,
  ) {}

  get size(): number {
    return this.byKey.size;
  }

  get(key: InstanceKey): T | undefined {
    return this.byKey.get(key);
  }

  all(): Iterable<T> {
    return this.byKey.values();
  }

  set(key: InstanceKey, instance: T): void {
    this.byKey.set(key, instance);
    this.combined = undefined;
  }

  delete(key: InstanceKey): void {
    this.byKey.delete(key);
    this.combined = undefined;
  }

  /** A tuple for `count`, an object for `for_each`. An instance that a run has no value for is unknown, or left out. */
  get value(): Value {
    this.combined ??= this.combine();
    return this.combined;
  }

  private combine(): Value {
    if (this.byKey.has(UNKNOWN_KEY)) return DYNAMIC_UNKNOWN;
    const at = (key: InstanceKey, otherwise: Value): Value => {
      const instance = this.byKey.get(key);
      return instance === undefined ? otherwise : this.toValue(instance);
    };
    switch (this.repetition?.kind) {
      case "count": {
        let length = 0;
        for (const key of this.byKey.keys()) length = Math.max(length, Number(key) + 1);
        const gap = length > this.byKey.size ? unknownValue(at(length - 1, DYNAMIC_UNKNOWN).type) : DYNAMIC_UNKNOWN;
        return tupleValue(Array.from({ length }, (_, index) => at(index, gap)));
      }
      case "for_each":
        return objectValue(Array.from(this.byKey, ([key, instance]) => [String(key), this.toValue(instance)] as const));
      case "enabled":
        return at(undefined, DYNAMIC_NULL);
      default:
        return at(undefined, DYNAMIC_UNKNOWN);
    }
  }
}
