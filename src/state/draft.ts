import { objectKey } from "../addresses/index.js";
import type { StateChange } from "./journal.js";
import type { CheckResult, State, StoredComponent, StoredObject, StoredOutput } from "./state.js";

/** A state that is being edited. Each change costs the same however large the state is; the base is never touched. */
export class StateDraft {
  readonly #base: State;
  readonly #objects: Map<string, StoredObject>;
  readonly #outputs: Map<string, StoredOutput>;
  readonly #components: Map<string, StoredComponent>;
  readonly #inputs: Map<string, StoredOutput>;
  #checks: readonly CheckResult[];

  constructor(base: State) {
    this.#base = base;
    this.#objects = new Map(base.objects);
    this.#outputs = new Map(base.outputs);
    this.#components = new Map(base.components);
    this.#inputs = new Map(base.inputs);
    this.#checks = base.checks;
  }

  /** A live view, by `objectKey`. */
  get objects(): ReadonlyMap<string, StoredObject> {
    return this.#objects;
  }

  /** A live view, by name. */
  get outputs(): ReadonlyMap<string, StoredOutput> {
    return this.#outputs;
  }

  get(key: string): StoredObject | undefined {
    return this.#objects.get(key);
  }

  apply(change: StateChange): void {
    switch (change.kind) {
      case "put-object":
        this.#objects.set(objectKey(change.object.address, change.object.deposedKey), change.object);
        return;
      case "delete-object":
        this.#objects.delete(objectKey(change.address, change.deposedKey));
        return;
      case "put-output":
        this.#outputs.set(change.name, change.output);
        return;
      case "delete-output":
        this.#outputs.delete(change.name);
        return;
      case "put-component":
        this.#components.set(change.component.address.text, change.component);
        return;
      case "delete-component":
        this.#components.delete(change.address.text);
        return;
      case "put-input":
        this.#inputs.set(change.name, change.input);
        return;
      case "delete-input":
        this.#inputs.delete(change.name);
        return;
      case "put-checks":
        this.#checks = change.checks;
        return;
    }
  }

  /** A copy that later changes leave alone, with the base's lineage and serial. It takes time in the state's size. */
  snapshot(): State {
    return {
      ...this.#base,
      objects: new Map(this.#objects),
      outputs: new Map(this.#outputs),
      checks: this.#checks,
      components: this.#components.size > 0 ? new Map(this.#components) : undefined,
      inputs: this.#inputs.size > 0 ? new Map(this.#inputs) : undefined,
    };
  }
}
