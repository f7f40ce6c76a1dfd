import type { Marks } from "./marks.js";
import type { Num } from "./number/num.js";
import type { CollectionType, ObjectType, TupleType, Type } from "./type.js";

/** An immutable value of the Terraform language. Build one with the constructors, never as a literal. */
export type Value = NullValue | UnknownValue | StringValue | NumberValue | BoolValue | SequenceValue | MappingValue;

export type SequenceValue = ListValue | SetValue | TupleValue;
export type MappingValue = MapValue | ObjectValue;

export interface Extent {
  /** In nominal bytes: 32 for each part, and one for each character. A part that is shared counts each time. */
  readonly size: number;
  /** How many containers deep it goes. */
  readonly depth: number;
}

interface Common extends Extent {
  readonly type: Type;
  /** Marks on this value itself. */
  readonly marks: Marks;
  /** Marks on this value or on anything inside it. */
  readonly deepMarks: Marks;
  /** False if this value or anything inside it is unknown. */
  readonly whollyKnown: boolean;
  /** A copy whose own marks are exactly these, made in constant time. */
  remarked(marks: Marks): Value;
}

export interface NullValue extends Common {
  readonly kind: "null";
}

export interface UnknownValue extends Common {
  readonly kind: "unknown";
  readonly refinements: Refinements;
}

/** What is already certain about a value that is not known yet. */
export interface Refinements {
  readonly notNull?: boolean;
  /** Text that the string starts with. Pass it through `safePrefix` if more text is joined to its end. */
  readonly prefix?: string;
  readonly lower?: Bound;
  readonly upper?: Bound;
  readonly minLength?: number;
  readonly maxLength?: number;
}

export interface Bound {
  readonly value: Num;
  readonly inclusive: boolean;
}

export interface StringValue extends Common {
  readonly kind: "string";
  /** Always in Unicode normal form C. */
  readonly value: string;
}

export interface NumberValue extends Common {
  readonly kind: "number";
  readonly value: Num;
}

export interface BoolValue extends Common {
  readonly kind: "bool";
  readonly value: boolean;
}

export interface ListValue extends Common {
  readonly kind: "list";
  readonly type: CollectionType;
  readonly elements: readonly Value[];
}

export interface SetValue extends Common {
  readonly kind: "set";
  readonly type: CollectionType;
  /** Distinct and in set order. They carry no marks: those move to the set. */
  readonly elements: readonly Value[];
}

export interface TupleValue extends Common {
  readonly kind: "tuple";
  readonly type: TupleType;
  readonly elements: readonly Value[];
}

export interface MapValue extends Common {
  readonly kind: "map";
  readonly type: CollectionType;
  /** In bytewise key order. */
  readonly entries: ReadonlyMap<string, Value>;
}

export interface ObjectValue extends Common {
  readonly kind: "object";
  readonly type: ObjectType;
  /** In bytewise key order. */
  readonly entries: ReadonlyMap<string, Value>;
}

export function isSequence(value: Value): value is SequenceValue {
  return value.kind === "list" || value.kind === "set" || value.kind === "tuple";
}

export function isMapping(value: Value): value is MappingValue {
  return value.kind === "map" || value.kind === "object";
}
