import { sortedByKey } from "./text-order.js";

export type Type = PrimitiveType | DynamicType | CollectionType | TupleType | ObjectType;

interface PrimitiveType {
  readonly kind: "string" | "number" | "bool";
}

/** Stands for a type that is not decided yet: `any` in a constraint, or the type of a bare `null`. */
interface DynamicType {
  readonly kind: "dynamic";
}

export interface CollectionType {
  readonly kind: "list" | "set" | "map";
  readonly element: Type;
}

export interface TupleType {
  readonly kind: "tuple";
  readonly elements: readonly Type[];
}

export interface ObjectType {
  readonly kind: "object";
  /** In bytewise order of name. */
  readonly attributes: ReadonlyMap<string, Type>;
  /** Attributes that a conversion may fill with null. Only constraints have them, never a value's type. */
  readonly optional: ReadonlySet<string>;
}

export const STRING: Type = { kind: "string" };
export const NUMBER: Type = { kind: "number" };
export const BOOL: Type = { kind: "bool" };
export const DYNAMIC: Type = { kind: "dynamic" };

const NO_NAMES: ReadonlySet<string> = new Set();

export function listType(element: Type): CollectionType {
  return { kind: "list", element };
}

export function setType(element: Type): CollectionType {
  return { kind: "set", element };
}

export function mapType(element: Type): CollectionType {
  return { kind: "map", element };
}

export function tupleType(elements: readonly Type[]): TupleType {
  return { kind: "tuple", elements };
}

export function objectType(
  attributes: Iterable<readonly [string, Type]>,
  optional: ReadonlySet<string> = NO_NAMES,
): ObjectType {
  return { kind: "object", attributes: sortedByKey(attributes), optional };
}
