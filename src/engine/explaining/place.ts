import { type Expression, evaluate, type Scope, scopeWith } from "../../hcl/index.js";
import { cached, isMapping, numberValue, stringValue, type Value } from "../../values/index.js";
import type { Iteration } from "../evaluation/expansion.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import type { Lead } from "./finding.js";
import { EVERY, type Route, type Turn } from "./route.js";

/** What is asked of a value: why it is unknown, or why it is not what it was. */
export type Question = "unknown" | "changed";

/** A name that a `for` expression or a `dynamic` block binds. */
export interface Bound {
  readonly value: Value;
  trace(route: Route, question: Question): Lead;
}

/** The instance whose `each` or `count` is in reach. */
export interface Repeated {
  readonly address: string;
  readonly iteration: Iteration;
  readonly expression: Expression;
}

/** Where an expression stands, and so what its names mean. */
export class Place {
  private readonly values = new Map<Expression, Value>();

  constructor(
    readonly module: ModuleInstance,
    readonly scope: Scope,
    readonly repeated?: Repeated,
    readonly names: ReadonlyMap<string, Bound> = new Map(),
  ) {}

  /** Planning has reported the mistakes that count; the rest are in branches that it did not take. */
  evaluate(expression: Expression): Value {
    return cached(this.values, expression, () => evaluate(expression, this.scope, []));
  }

  with(name: string | undefined, bound: Bound): Place {
    if (name === undefined) return this;
    const scope = scopeWith(this.scope, new Map([[name, bound.value]]));
    return new Place(this.module, scope, this.repeated, new Map(this.names).set(name, bound));
  }
}

export interface Element {
  readonly key: Value;
  readonly value: Value;
  readonly turn: Turn;
}

const MAX_ELEMENTS = 2000;

/** Undefined for a collection that is not followed element by element: an unknown, secret or huge one. */
export function elementsOf(collection: Value): Element[] | undefined {
  if (collection.marks) return undefined;
  if (isMapping(collection) && collection.entries.size <= MAX_ELEMENTS)
    return Array.from(collection.entries, ([turn, value]) => ({ key: stringValue(turn), value, turn }));
  if (!("elements" in collection) || collection.elements.length > MAX_ELEMENTS) return undefined;
  return collection.elements.map((value, i) =>
    collection.kind === "set" ? { key: value, value, turn: EVERY } : { key: numberValue(i), value, turn: i },
  );
}
