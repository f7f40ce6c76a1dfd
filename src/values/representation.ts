// The classes behind `Value`. They trust their arguments: the constructors in construct.ts establish the invariants.
// They share no base class, since a constructor that calls `super` and a shared getter are measurably slower.

import { type Marks, NO_MARKS } from "./marks.js";
import type { Num } from "./number/num.js";
import { PART_SIZE } from "./size.js";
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
  Extent,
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

/** What is known of a container from its parts. A remarked copy takes it from its original. */
interface Contents extends Extent {
  readonly innerMarks: Marks;
  readonly whollyKnown: boolean;
}

function contentsOf(values: Iterable<Value>, ownSize: number = PART_SIZE): Contents {
  let marks = NO_MARKS;
  let whollyKnown = true;
  let size = ownSize;
  let depth = 0;
  for (const value of values) {
    // Most parts are strings, and reading the fields of one known class is far quicker than of any of ten.
    if (value instanceof StringNode) {
      marks |= value.deepMarks;
      size += value.size;
      continue;
    }
    marks |= value.deepMarks;
    whollyKnown &&= value.whollyKnown;
    size += value.size;
    depth = Math.max(depth, value.depth);
  }
  return { innerMarks: marks, whollyKnown, size: Math.min(size, SATURATED_SIZE), depth: depth + 1 };
}

function contentsOfEntries(entries: ReadonlyMap<string, Value>): Contents {
  let size = PART_SIZE;
  for (const key of entries.keys()) size += key.length;
  return contentsOf(entries.values(), size);
}

/** Above any limit, and still an integer that V8 keeps unboxed. */
const SATURATED_SIZE = 2 ** 31 - 1;

export class NullNode implements NullValue {
  readonly kind = "null";
  readonly size = PART_SIZE;
  readonly depth = 0;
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
  readonly size = PART_SIZE;
  readonly depth = 0;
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
  readonly size: number;
  readonly depth = 0;
  readonly type = STRING;
  readonly whollyKnown = true;
  readonly deepMarks: Marks;

  constructor(
    readonly value: string,
    readonly marks: Marks = NO_MARKS,
  ) {
    this.size = PART_SIZE + value.length;
    this.deepMarks = marks;
  }

  remarked(marks: Marks): Value {
    return new StringNode(this.value, marks);
  }
}

export class NumberNode implements NumberValue {
  readonly kind = "number";
  readonly size: number;
  readonly depth = 0;
  readonly type = NUMBER;
  readonly whollyKnown = true;
  readonly deepMarks: Marks;

  constructor(
    readonly value: Num,
    readonly marks: Marks = NO_MARKS,
  ) {
    this.size = PART_SIZE + value.zeroCount();
    this.deepMarks = marks;
  }

  remarked(marks: Marks): Value {
    return new NumberNode(this.value, marks);
  }
}

export class BoolNode implements BoolValue {
  readonly kind = "bool";
  readonly size = PART_SIZE;
  readonly depth = 0;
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
  readonly size: number;
  readonly depth: number;
  readonly innerMarks: Marks;
  readonly whollyKnown: boolean;
  readonly deepMarks: Marks;

  constructor(
    readonly type: CollectionType,
    readonly elements: readonly Value[],
    readonly marks: Marks = NO_MARKS,
    contents: Contents = contentsOf(elements),
  ) {
    this.size = contents.size;
    this.depth = contents.depth;
    this.innerMarks = contents.innerMarks;
    this.whollyKnown = contents.whollyKnown;
    this.deepMarks = marks | contents.innerMarks;
  }

  remarked(marks: Marks): Value {
    return new ListNode(this.type, this.elements, marks, this);
  }
}

export class SetNode implements SetValue {
  readonly kind = "set";
  readonly size: number;
  readonly depth: number;
  readonly innerMarks: Marks;
  readonly whollyKnown: boolean;
  readonly deepMarks: Marks;

  constructor(
    readonly type: CollectionType,
    readonly elements: readonly Value[],
    readonly marks: Marks = NO_MARKS,
    contents: Contents = contentsOf(elements),
  ) {
    this.size = contents.size;
    this.depth = contents.depth;
    this.innerMarks = contents.innerMarks;
    this.whollyKnown = contents.whollyKnown;
    this.deepMarks = marks;
  }

  remarked(marks: Marks): Value {
    return new SetNode(this.type, this.elements, marks, this);
  }
}

export class MapNode implements MapValue {
  readonly kind = "map";
  readonly size: number;
  readonly depth: number;
  readonly innerMarks: Marks;
  readonly whollyKnown: boolean;
  readonly deepMarks: Marks;

  constructor(
    readonly type: CollectionType,
    readonly entries: ReadonlyMap<string, Value>,
    readonly marks: Marks = NO_MARKS,
    contents: Contents = contentsOfEntries(entries),
  ) {
    this.size = contents.size;
    this.depth = contents.depth;
    this.innerMarks = contents.innerMarks;
    this.whollyKnown = contents.whollyKnown;
    this.deepMarks = marks | contents.innerMarks;
  }

  remarked(marks: Marks): Value {
    return new MapNode(this.type, this.entries, marks, this);
  }
}

export class TupleNode implements TupleValue {
  readonly kind = "tuple";
  readonly size: number;
  readonly depth: number;
  readonly innerMarks: Marks;
  readonly whollyKnown: boolean;
  readonly deepMarks: Marks;
  /** The type, once it is worked out. Until then a remarked copy points to its original, to share the work. */
  #type: TupleType | TupleNode | undefined;

  constructor(
    type: TupleType | TupleNode | undefined,
    readonly elements: readonly Value[],
    readonly marks: Marks = NO_MARKS,
    contents: Contents = contentsOf(elements),
  ) {
    this.#type = type;
    this.size = contents.size;
    this.depth = contents.depth;
    this.innerMarks = contents.innerMarks;
    this.whollyKnown = contents.whollyKnown;
    this.deepMarks = marks | contents.innerMarks;
  }

  get type(): TupleType {
    this.#type ??= tupleType(this.elements.map((element) => element.type));
    return this.#type instanceof TupleNode ? this.#type.type : this.#type;
  }

  remarked(marks: Marks): Value {
    return new TupleNode(this.#type ?? this, this.elements, marks, this);
  }
}

export class ObjectNode implements ObjectValue {
  readonly kind = "object";
  readonly size: number;
  readonly depth: number;
  readonly innerMarks: Marks;
  readonly whollyKnown: boolean;
  readonly deepMarks: Marks;
  /** The type, once it is worked out. Until then a remarked copy points to its original, to share the work. */
  #type: ObjectType | ObjectNode | undefined;

  constructor(
    type: ObjectType | ObjectNode | undefined,
    readonly entries: ReadonlyMap<string, Value>,
    readonly marks: Marks = NO_MARKS,
    contents: Contents = contentsOfEntries(entries),
  ) {
    this.#type = type;
    this.size = contents.size;
    this.depth = contents.depth;
    this.innerMarks = contents.innerMarks;
    this.whollyKnown = contents.whollyKnown;
    this.deepMarks = marks | contents.innerMarks;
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
    return new ObjectNode(this.#type ?? this, this.entries, marks, this);
  }
}
