import type { InputValue, Module } from "../../config/index.js";
import { declaredMarks } from "../../engine/index.js";
import { convertToConstraint } from "../../hcl/index.js";
import type { StoredComponent } from "../../state/index.js";
import {
  ConversionError,
  compareText,
  DYNAMIC_UNKNOWN,
  isStorable,
  SENSITIVE,
  type Value,
  withMarks,
} from "../../values/index.js";
import type { PassedProviders } from "../walk/walk.js";

/**
 * What the state is to say of a component, given what a run knows of it. A value that cannot be stored leaves the last
 * one in place, and until the component has `settled`, all that it had may still be needed to remove it.
 */
export function nextRecord(
  stored: StoredComponent | undefined,
  found: StoredComponent,
  settled: boolean,
): StoredComponent {
  const merged = (part: "inputs" | "outputs"): Map<string, Value> => {
    const values = new Map(settled ? [] : stored?.[part]);
    for (const [name, value] of found[part]) {
      const kept = isStorable(value) ? value : stored?.[part].get(name);
      if (kept) values.set(name, kept);
    }
    return values;
  };
  const former = settled ? undefined : stored;
  return {
    address: found.address,
    inputs: merged("inputs"),
    outputs: merged("outputs"),
    providers: new Map([...(former?.providers ?? []), ...found.providers]),
    dependencies: [...new Set([...(former?.dependencies ?? []), ...found.dependencies])].sort(compareText),
  };
}

/** The inputs that a plan and a state may hold, with the marks that their variables give them. */
export function lastingInputs({ variables }: Module, inputs: ReadonlyMap<string, InputValue>): Map<string, Value> {
  const lasting = new Map<string, Value>();
  for (const [name, input] of inputs) {
    const variable = variables.get(name);
    const value = variable && withMarks(input.value, declaredMarks(variable));
    if (value && !(value.deepMarks & ~SENSITIVE)) lasting.set(name, value);
  }
  return lasting;
}

export function knownProviders(providers: PassedProviders): Map<string, string> {
  return new Map([...providers].flatMap(([slot, handle]) => (handle === undefined ? [] : [[slot, handle] as const])));
}

/** Kept inputs, for a module that may have changed since. One that is missing or no longer fits is unknown. */
export function recalledInputs({ variables }: Module, kept: ReadonlyMap<string, Value>): Map<string, InputValue> {
  const inputs = new Map<string, InputValue>();
  for (const { name, constraint, ephemeral, default: fallback } of variables.values()) {
    const value = kept.get(name);
    if (!value && fallback && !ephemeral) continue;
    const fits = value && !(constraint && convertToConstraint(value, constraint) instanceof ConversionError);
    inputs.set(name, { value: fits ? value : DYNAMIC_UNKNOWN, range: undefined, origin: "plan" });
  }
  return inputs;
}
