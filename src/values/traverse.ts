import { everyEntryPair, everyPair, mapEntries } from "./collections.js";
import { listValue, nullValue, numberValue, setValue, stringValue, tupleValue } from "./construct.js";
import { withMarks } from "./marking.js";
import type { Marks } from "./marks.js";
import { attributeStep, indexStep, type Path, type PathStep, type Slot, slotOf } from "./path.js";
import { MapNode, ObjectNode } from "./representation.js";
import { type CollectionType, mapType, type Type } from "./type.js";
import { isMapping, isSequence, type Value } from "./value.js";

// biome-ignore lint/suspicious/noConfusingVoidType: most visitors have nothing to return
type Visitor = (value: Value, path: Path) => boolean | void;

/** Visits the value and then its parts, in order, except for the parts of a value for which `visit` returns false. */
export function walkValue(value: Value, visit: Visitor): void {
  const walk = (current: Value, path: Path): void => {
    if (visit(current, path) === false) return;
    const descend = (child: Value, slot: Slot): void => walk(child, [...path, stepTo(current, slot, child)]);
    if (isSequence(current)) current.elements.forEach(descend);
    else if (isMapping(current)) current.entries.forEach(descend);
  };
  walk(value, []);
}

/** Replaces each part and then what holds it. The elements of one collection must still agree in type. */
export function transformValue(value: Value, change: (value: Value, path: Path) => Value): Value {
  const transform = (current: Value, path: Path): Value =>
    change(
      mapChildren(current, (child, slot) => transform(child, [...path, stepTo(current, slot, child)])),
      path,
    );
  return transform(value, []);
}

export function unknownAsNull(value: Value): Value {
  if (value.whollyKnown) return value;
  return value.kind === "unknown" ? withMarks(nullValue(value.type), value.marks) : mapChildren(value, unknownAsNull);
}

/** The path of every part that itself has the mark, outer ones first. */
export function markedPaths(value: Value, mark: Marks): Path[] {
  const paths: Path[] = [];
  const search = (current: Value, path: Path): void => {
    if (current.marks & mark) paths.push(path);
    const descend = (child: Value, slot: Slot): void => {
      if (child.deepMarks & mark) search(child, [...path, stepTo(current, slot, child)]);
    };
    if (isSequence(current)) current.elements.forEach(descend);
    else if (isMapping(current)) current.entries.forEach(descend);
  };
  if (value.deepMarks & mark) search(value, []);
  return paths;
}

/** Adds the mark at each path. Paths that lead nowhere are ignored. */
export function markPaths(value: Value, paths: readonly Path[], mark: Marks): Value {
  return paths.length === 0 ? value : markFromDepth(value, paths, 0, mark);
}

function markFromDepth(value: Value, paths: readonly Path[], depth: number, mark: Marks): Value {
  const bySlot = new Map<Slot | undefined, Path[]>();
  let endsHere = false;
  for (const path of paths) {
    const step = path[depth];
    if (step === undefined) {
      endsHere = true;
      continue;
    }
    const slot = slotOf(value, step);
    const group = bySlot.get(slot);
    if (group === undefined) bySlot.set(slot, [path]);
    else group.push(path);
  }
  const markChild = (child: Value, slot: Slot): Value => {
    const group = bySlot.get(slot);
    return group === undefined ? child : markFromDepth(child, group, depth + 1, mark);
  };
  const inner = bySlot.size === 0 ? value : mapChildren(value, markChild);
  return endsHere ? withMarks(inner, mark) : inner;
}

/** The step that leads from a container to the child in one of its slots. */
export function stepTo(container: Value, slot: Slot, child: Value): PathStep {
  if (typeof slot === "number") return indexStep(container.kind === "set" ? child : numberValue(slot));
  return container.kind === "object" ? attributeStep(slot) : indexStep(stringValue(slot));
}

/** The container with each child replaced, and its own marks kept: the same object, if no child changed. */
function mapChildren(value: Value, change: (child: Value, slot: Slot) => Value): Value {
  if (isSequence(value)) {
    const elements = value.elements.map(change);
    if (everyPair(elements, value.elements, Object.is)) return value;
    if (value.kind === "tuple") return withMarks(tupleValue(elements), value.marks);
    const build = value.kind === "list" ? listValue : setValue;
    return withMarks(build(elementTypeOf(elements, value.type), elements), value.marks);
  }
  if (!isMapping(value)) return value;
  const entries = mapEntries(value.entries, change);
  if (everyEntryPair(entries, value.entries, Object.is)) return value;
  return value.kind === "object"
    ? new ObjectNode(undefined, entries, value.marks)
    : new MapNode(mapType(elementTypeOf(entries.values(), value.type)), entries, value.marks);
}

function elementTypeOf(elements: Iterable<Value>, former: CollectionType): Type {
  for (const element of elements) {
    if (element.type.kind !== "dynamic") return element.type;
  }
  return former.element;
}

/** JSON has no place for an unknown or an infinity. */
export function isStorable(value: Value): boolean {
  let finite = true;
  walkValue(value, (part) => {
    finite &&= part.kind !== "number" || part.value.isFinite();
    return finite;
  });
  return finite && value.whollyKnown;
}
