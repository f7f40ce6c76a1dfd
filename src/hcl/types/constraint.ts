import type { Type, Value } from "../../values/index.js";

/** A type as a variable declares it: with `any`, optional attributes and their defaults. */
export interface TypeConstraint {
  readonly type: Type;
  /** Undefined if no attribute, at any depth, has a default. */
  readonly defaults: Defaults | undefined;
}

/** Mirrors the parts of a type that lead to a default. */
export type Defaults =
  | { readonly kind: "collection"; readonly element: Defaults }
  | { readonly kind: "tuple"; readonly elements: readonly (Defaults | undefined)[] }
  | {
      readonly kind: "object";
      /** For attributes that are absent or null. */
      readonly values: ReadonlyMap<string, Value>;
      readonly attributes: ReadonlyMap<string, Defaults>;
    };
