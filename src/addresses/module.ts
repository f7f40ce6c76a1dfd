import { compareText, quoteString } from "../values/index.js";

/** A `count` index, a `for_each` key, or undefined for a block that has neither. */
export type InstanceKey = number | string | undefined;

/** Stands for every instance of a block whose instances are not known yet. It is written `[*]`, and never stored in a state. */
export const UNKNOWN_KEY = Number.MAX_SAFE_INTEGER;

/** Spells each `[*]` in an address as an index, and leaves the text of string keys alone. */
export function withUnknownKeysAsIndexes(text: string): string {
  return text.includes("[*]")
    ? text.replace(/"(?:[^"\\]|\\.)*"|\*/g, (part) => (part === "*" ? String(UNKNOWN_KEY) : part))
    : text;
}

export function hasUnknownKey(address: string): boolean {
  return withUnknownKeysAsIndexes(address) !== address;
}

/** A module in the configuration, such as `module.a.module.b`. The root is the empty string. */
export type ModulePath = string;

export interface ModuleStep {
  /** Undefined for a module call. The others come first, and only in a stack. */
  readonly kind?: "stack" | "component" | undefined;
  readonly name: string;
  readonly key: InstanceKey;
}

export interface ModuleInstanceAddress {
  readonly steps: readonly ModuleStep[];
  readonly path: ModulePath;
  /** Canonical, such as `module.a[0].module.b`. The root is the empty string. */
  readonly text: string;
}

export const ROOT_MODULE: ModuleInstanceAddress = { steps: [], path: "", text: "" };

export function childModule(parent: ModuleInstanceAddress, name: string, key: InstanceKey): ModuleInstanceAddress {
  return stepInto(parent, { name, key });
}

export function stepInto(parent: ModuleInstanceAddress, step: ModuleStep): ModuleInstanceAddress {
  const name = stepName(step);
  return {
    steps: [...parent.steps, step],
    path: within(parent.path, name),
    text: within(parent.text, name + formatKey(step.key)),
  };
}

/** Such as `module.a`. */
export function stepName({ kind, name }: ModuleStep): string {
  return `${kind ?? "module"}.${name}`;
}

export function moduleInstance(steps: readonly ModuleStep[]): ModuleInstanceAddress {
  return steps.reduce(stepInto, ROOT_MODULE);
}

/** Prefixes a module-relative name with its module's path or instance address. */
export function within(module: string, name: string): string {
  return module === "" ? name : `${module}.${name}`;
}

export function formatKey(key: InstanceKey): string {
  if (key === undefined) return "";
  if (key === UNKNOWN_KEY) return "[*]";
  return `[${typeof key === "number" ? key : quoteString(key)}]`;
}

/** No key, then indexes by value, then strings bytewise. */
export function compareKeys(a: InstanceKey, b: InstanceKey): number {
  if (typeof a === "number" && typeof b === "number") return a - b;
  if (typeof a === "string" && typeof b === "string") return compareText(a, b);
  const rank = (key: InstanceKey): number => (key === undefined ? 0 : typeof key === "number" ? 1 : 2);
  return rank(a) - rank(b);
}

/** Shallower modules first, then step by step. */
export function compareModules(a: ModuleInstanceAddress, b: ModuleInstanceAddress): number {
  if (a.text === b.text) return 0;
  if (a.steps.length !== b.steps.length) return a.steps.length - b.steps.length;
  for (const [i, left] of a.steps.entries()) {
    const right = b.steps[i] ?? left;
    const order =
      compareText(left.kind ?? "", right.kind ?? "") ||
      compareText(left.name, right.name) ||
      compareKeys(left.key, right.key);
    if (order !== 0) return order;
  }
  return 0;
}
