// The classes behind `Value`. They trust their arguments: the constructors in construct.ts establish the invariants.

import { type Marks, NO_MARKS } from "./marks.js";
import type { Num } from "./number/num.js";
import {
  BOOL,
  type CollectionType,
  NUMBER,
  type ObjectType,
  objectType,
  STRING,
  type TupleType,
  type Type,
  tupleType,
} from "./type.js";
import type {
  BoolValue,
  ListValue,
  MapValue,
  NullValue,
  NumberValue,
  ObjectValue,
  Refinements,
  SetValue,
  StringValue,
  TupleValue,
  UnknownValue,
  Value,
} from "./value.js";

/** What a container holds, as bits: every mark inside it, and `HOLDS_UNKNOWN`. */
type Contents = number;

const HOLDS_UNKNOWN: Contents = 1 << 29;

function contentsOf(values: Iterable<Value>): Contents {
  let contents = NO_MARKS;
  for (const value of values) contents |= value.whollyKnown ? value.deepMarks : value.deepMarks | HOLDS_UNKNOWN;
  return contents;
}

export class NullNode implements NullValue {
  readonly kind = "null";
  readonly whollyKnown = true;
  readonly deepMarks: Marks;

  constructor(
    readonly type: Type,
    readonly marks: Marks = NO_MARKS,
  ) {
    this.deepMarks = marks;
  }

  remarked(marks: Marks): Value {
    return new NullNode(this.type, marks);
  }
}

export class UnknownNode implements UnknownValue {
  readonly kind = "unknown";
  readonly whollyKnown = false;
  readonly deepMarks: Marks;

  constructor(
    readonly type: Type,
    readonly refinements: Refinements,
    readonly marks: Marks = NO_MARKS,
  ) {
    this.deepMarks = marks;
  }

  remarked(marks: Marks): Value {
    return new UnknownNode(this.type, this.refinements, marks);
  }
}

export class StringNode implements StringValue {
  readonly kind = "string";
  readonly type = STRING;
  readonly whollyKnown = true;
  readonly deepMarks: Marks;

  constructor(
    readonly value: string,
    readonly marks: Marks = NO_MARKS,
  ) {
    this.deepMarks = marks;
  }

  remarked(marks: Marks): Value {
    return new StringNode(this.value, marks);
  }
}

export class NumberNode implements NumberValue {
  readonly kind = "number";
  readonly type = NUMBER;
  readonly whollyKnown = true;
  readonly deepMarks: Marks;

  constructor(
    readonly value: Num,
    readonly marks: Marks = NO_MARKS,
  ) {
    this.deepMarks = marks;
  }

  remarked(marks: Marks): Value {
    return new NumberNode(this.value, marks);
  }
}

export class BoolNode implements BoolValue {
  readonly kind = "bool";
  readonly type = BOOL;
  readonly whollyKnown = true;
  readonly deepMarks: Marks;

  constructor(
    readonly value: boolean,
    readonly marks: Marks = NO_MARKS,
  ) {
    this.deepMarks = marks;
  }

  remarked(marks: Marks): Value {
    return new BoolNode(this.value, marks);
  }
}

export class ListNode implements ListValue {
  readonly kind = "list";
  readonly whollyKnown: boolean;
  readonly deepMarks: Marks;

  constructor(
    readonly type: CollectionType,
    readonly elements: readonly Value[],
    readonly marks: Marks = NO_MARKS,
    private readonly contents: Contents = contentsOf(elements),
  ) {
    this.whollyKnown = contents < HOLDS_UNKNOWN;
    this.deepMarks = marks | (contents & ~HOLDS_UNKNOWN);
  }

  remarked(marks: Marks): Value {
    return new ListNode(this.type, this.elements, marks, this.contents);
  }
}

export class SetNode implements SetValue {
  readonly kind = "set";
  readonly deepMarks: Marks;

  constructor(
    readonly type: CollectionType,
    readonly elements: readonly Value[],
    readonly marks: Marks = NO_MARKS,
    readonly whollyKnown: boolean = contentsOf(elements) < HOLDS_UNKNOWN,
  ) {
    this.deepMarks = marks;
  }

  remarked(marks: Marks): Value {
    return new SetNode(this.type, this.elements, marks, this.whollyKnown);
  }
}

export class MapNode implements MapValue {
  readonly kind = "map";
  readonly whollyKnown: boolean;
  readonly deepMarks: Marks;

  constructor(
    readonly type: CollectionType,
    readonly entries: ReadonlyMap<string, Value>,
    readonly marks: Marks = NO_MARKS,
    private readonly contents: Contents = contentsOf(entries.values()),
  ) {
    this.whollyKnown = contents < HOLDS_UNKNOWN;
    this.deepMarks = marks | (contents & ~HOLDS_UNKNOWN);
  }

  remarked(marks: Marks): Value {
    return new MapNode(this.type, this.entries, marks, this.contents);
  }
}

export class TupleNode implements TupleValue {
  readonly kind = "tuple";
  readonly whollyKnown: boolean;
  readonly deepMarks: Marks;
  /** The type, once it is worked out. Until then a remarked copy points to its original, to share the work. */
  #type: TupleType | TupleNode | undefined;

  constructor(
    type: TupleType | TupleNode | undefined,
    readonly elements: readonly Value[],
    readonly marks: Marks = NO_MARKS,
    private readonly contents: Contents = contentsOf(elements),
  ) {
    this.#type = type;
    this.whollyKnown = contents < HOLDS_UNKNOWN;
    this.deepMarks = marks | (contents & ~HOLDS_UNKNOWN);
  }

  get type(): TupleType {
    this.#type ??= tupleType(this.elements.map((element) => element.type));
    return this.#type instanceof TupleNode ? this.#type.type : this.#type;
  }

  remarked(marks: Marks): Value {
    return new TupleNode(this.#type ?? this, this.elements, marks, this.contents);
  }
}

export class ObjectNode implements ObjectValue {
  readonly kind = "object";
  readonly whollyKnown: boolean;
  readonly deepMarks: Marks;
  /** The type, once it is worked out. Until then a remarked copy points to its original, to share the work. */
  #type: ObjectType | ObjectNode | undefined;

  constructor(
    type: ObjectType | ObjectNode | undefined,
    readonly entries: ReadonlyMap<string, Value>,
    readonly marks: Marks = NO_MARKS,
    private readonly contents: Contents = contentsOf(entries.values()),
  ) {
    this.#type = type;
    this.whollyKnown = contents < HOLDS_UNKNOWN;
    this.deepMarks = marks | (contents & ~HOLDS_UNKNOWN);
  }

  get type(): ObjectType {
    if (this.#type === undefined) {
      const attributes = new Map<string, Type>();
      for (const [name, value] of this.entries) attributes.set(name, value.type);
      this.#type = objectType(attributes);
    }
    return this.#type instanceof ObjectNode ? this.#type.type : this.#type;
  }

  remarked(marks: Marks): Value {
    return new ObjectNode(this.#type ?? this, this.entries, marks, this.contents);
  }
}
