import { everyPair } from "./collections.js";
import { identical } from "./equality.js";
import { withMarks } from "./marking.js";
import { quoteString } from "./text.js";
import { isMapping, type Value } from "./value.js";

/** An attribute of an object; or an element: by number in a list or tuple, by key in a map, by itself in a set. */
export type PathStep =
  { readonly kind: "attribute"; readonly name: string } | { readonly kind: "index"; readonly key: Value };

/** The way from a value to one of its parts. */
export type Path = readonly PathStep[];

export function attributeStep(name: string): PathStep {
  return { kind: "attribute", name };
}

export function indexStep(key: Value): PathStep {
  return { kind: "index", key };
}

/** Such as `.a[0]["k"]`. A key that is marked, unknown or not primitive shows as `[...]`. */
export function formatPath(path: Path): string {
  return path.map((step) => (step.kind === "attribute" ? `.${step.name}` : `[${formatKey(step.key)}]`)).join("");
}

function formatKey(key: Value): string {
  if (key.marks) return "...";
  if (key.kind === "string") return quoteString(key.value);
  return key.kind === "number" || key.kind === "bool" ? key.value.toString() : "...";
}

export function pathsEqual(a: Path, b: Path): boolean {
  return everyPair(a, b, (left, right) =>
    left.kind === "attribute"
      ? right.kind === "attribute" && left.name === right.name
      : right.kind === "index" && identical(left.key, right.key),
  );
}

/**
 * The part at the path, with the marks of all that holds it; undefined if the path leads nowhere, or through a null
 * or an unknown. As in the language, an attribute name and a string index stand for each other.
 */
export function valueAtPath(value: Value, path: Path): Value | undefined {
  let current = value;
  for (const step of path) {
    const slot = slotOf(current, step);
    if (slot === undefined) return undefined;
    const child = childAt(current, slot);
    if (child === undefined) return undefined;
    current = withMarks(child, current.marks);
  }
  return current;
}

/** Where a container keeps a part: a key of its `entries`, or an index of its `elements`. */
export type Slot = string | number;

export function slotOf(container: Value, step: PathStep): Slot | undefined {
  if (step.kind === "attribute") return step.name;
  const { key } = step;
  if (container.kind === "set") return container.elements.findIndex((element) => identical(element, key));
  if (key.kind === "string") return key.value;
  return key.kind === "number" ? key.value.toSafeInteger() : undefined;
}

function childAt(container: Value, slot: Slot): Value | undefined {
  if (typeof slot === "string") return isMapping(container) ? container.entries.get(slot) : undefined;
  return "elements" in container ? container.elements[slot] : undefined;
}
