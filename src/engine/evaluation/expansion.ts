import { type InstanceKey, UNKNOWN_KEY } from "../../addresses/index.js";
import type { Repetition } from "../../config/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { evaluate, type Scope } from "../../hcl/index.js";
import { limits, pastLimit } from "../../limits/index.js";
import {
  BOOL,
  ConversionError,
  convert,
  describeType,
  EPHEMERAL,
  isMapping,
  NUMBER,
  SENSITIVE,
  type Value,
} from "../../values/index.js";

/** One instance of a block: what `count` or `each` mean inside it. */
export interface Iteration {
  readonly key: InstanceKey;
  /** `each.key`, where that is not the instance's key. */
  readonly keyValue?: Value | undefined;
  /** `each.value` */
  readonly value?: Value | undefined;
}

/** The one instance of a block that does not repeat. In a block that does, it stands for any instance. */
export const NO_ITERATION: Iteration = { key: undefined };

/** Stands for all instances while they are not known, so that the block can still be checked. */
export const UNKNOWN_ITERATION: Iteration = { key: UNKNOWN_KEY };

/** A block's instances, or undefined while they are unknown. A mistake gives none. */
export function expand(
  repetition: Repetition | undefined,
  scope: Scope,
  diagnostics: Diagnostics,
): readonly Iteration[] | undefined {
  if (!repetition) return [NO_ITERATION];
  const value = evaluate(repetition.expression, scope, diagnostics);
  if (claimedCount(repetition.kind, value) > limits["max-instances"]) {
    diagnostics.push(pastLimit("max-instances", repetition.expression.range));
    return [];
  }
  const result = problemWithAny(repetition.kind, value) ?? EXPANDERS[repetition.kind](value);
  if (typeof result !== "string") return result;
  diagnostics.push(error(`Unusable ${repetition.kind}`, result, repetition.expression.range));
  return [];
}

/** Like `expand`, where the instances have to be known. */
export function expandKnown(
  repetition: Repetition | undefined,
  scope: Scope,
  diagnostics: Diagnostics,
): readonly Iteration[] {
  const before = diagnostics.length;
  const iterations = expand(repetition, scope, diagnostics);
  if (!iterations && repetition && diagnostics.length === before) {
    const keys =
      repetition.kind === "for_each"
        ? " Keys that are written out, with the computed results as their values, need neither."
        : "";
    const detail = `The instances depend on a value that only an apply will give. Leave them for a later round with -allow-deferral, or have apply -converge run all the rounds.${keys}`;
    diagnostics.push(error(`${repetition.kind} is not known yet`, detail, repetition.expression.range));
  }
  return iterations ?? [];
}

/** A string says what is wrong. */
type Expander = (value: Value) => readonly Iteration[] | undefined | string;

const EXPANDERS: Record<Repetition["kind"], Expander> = {
  count(value) {
    const number = convert(value, NUMBER);
    if (number instanceof ConversionError) return `count must be a number, not this ${describeType(value.type)}.`;
    if (number.kind !== "number") return undefined;
    if (!number.value.isInteger() || number.value.toNumber() < 0) return "count must be a whole number, zero or more.";
    const length = number.value.toNumber();
    return Array.from({ length }, (_, key) => ({ key }));
  },

  for_each(value) {
    if (value.marks & SENSITIVE) {
      return "The keys become part of addresses, which are shown, so they cannot be sensitive. If they are no secret, wrap them in nonsensitive().";
    }
    if (isMapping(value)) return Array.from(value.entries, ([key, element]) => ({ key, value: element }));
    const { kind } = value.type;
    if (kind !== "set" && kind !== "map" && kind !== "object" && kind !== "dynamic") {
      const fix = kind === "list" || kind === "tuple" ? " Convert it with toset()." : "";
      return `for_each takes a map or a set of strings, but this is of type ${describeType(value.type)}.${fix}`;
    }
    if (value.kind !== "set" || !value.whollyKnown) return undefined;
    const iterations: Iteration[] = [];
    for (const element of value.elements) {
      if (element.kind === "null") return "A set for for_each cannot hold null.";
      if (element.kind !== "string")
        return `A set for for_each must hold strings, but this is a ${describeType(value.type)}.`;
      iterations.push({ key: element.value, value: element });
    }
    return iterations;
  },

  enabled(value) {
    const flag = convert(value, BOOL);
    if (flag instanceof ConversionError) return "enabled must be true or false.";
    if (flag.kind !== "bool") return undefined;
    return flag.value ? [NO_ITERATION] : [];
  },
};

/** How many instances the value asks for, without making them. */
function claimedCount(kind: Repetition["kind"], value: Value): number {
  if (kind === "for_each")
    return isMapping(value) ? value.entries.size : value.kind === "set" ? value.elements.length : 0;
  const number = kind === "count" && convert(value, NUMBER);
  return number && !(number instanceof ConversionError) && number.kind === "number" ? number.value.toNumber() : 0;
}

function problemWithAny(kind: Repetition["kind"], value: Value): string | undefined {
  if (value.marks & EPHEMERAL) return `Instances are stored, so ${kind} cannot come from an ephemeral value.`;
  return value.kind === "null" ? `${kind} cannot be null.` : undefined;
}

/** Whether a block with this repetition could have an instance with this key. */
export function keyFits(repetition: Repetition | undefined, key: InstanceKey): boolean {
  if (repetition?.kind === "count") return typeof key === "number";
  return repetition?.kind === "for_each" ? typeof key === "string" : key === undefined;
}
