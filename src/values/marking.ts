import { mapEntries } from "./collections.js";
import { type Marks, NO_MARKS, SENSITIVE } from "./marks.js";
import { ListNode, MapNode, ObjectNode, TupleNode } from "./representation.js";
import type { Value } from "./value.js";

/** The value with these marks as well as its own. */
export function withMarks(value: Value, marks: Marks): Value {
  return (marks & ~value.marks) === NO_MARKS ? value : value.remarked(value.marks | marks);
}

/** Whether the value itself is marked sensitive; `deepMarks` tells of its parts. */
export function isSensitive(value: Value): boolean {
  return (value.marks & SENSITIVE) !== NO_MARKS;
}

/** The value without its own marks. Its parts keep theirs. */
export function unmarked(value: Value): Value {
  return value.marks === NO_MARKS ? value : value.remarked(NO_MARKS);
}

/** The value without these marks, at any depth. */
export function withoutMarks(value: Value, marks: Marks): Value {
  if ((value.deepMarks & marks) === NO_MARKS) return value;
  const kept = value.marks & ~marks;
  const outer = kept === value.marks ? value : value.remarked(kept);
  if ((outer.deepMarks & marks) === NO_MARKS) return outer;
  const strip = (inner: Value): Value => withoutMarks(inner, marks);
  switch (value.kind) {
    case "list":
      return new ListNode(value.type, value.elements.map(strip), kept);
    case "tuple":
      return new TupleNode(undefined, value.elements.map(strip), kept);
    case "map":
      return new MapNode(value.type, mapEntries(value.entries, strip), kept);
    case "object":
      return new ObjectNode(undefined, mapEntries(value.entries, strip), kept);
    default:
      return outer;
  }
}

export function unmarkedDeep(value: Value): Value {
  return withoutMarks(value, value.deepMarks);
}
