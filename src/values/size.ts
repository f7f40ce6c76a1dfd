// Values share their parts, so one that is cheap to build can be vast to compare, encode or print. Its size and depth
// tell that in advance.

import { LimitExceeded, limits, MEGABYTE } from "../limits/index.js";
import { cached } from "./collections.js";
import type { Type } from "./type.js";
import { partsOf } from "./type-relations.js";
import type { Extent, Value } from "./value.js";

export const PART_SIZE = 32;

/** Throws a `LimitExceeded` for a value that is past a limit, as all of these do. */
export function checkedValue(value: Value): Value {
  const { kind, size } = value;
  if (kind === "string") checkTextLength(size - PART_SIZE);
  else if (kind === "number" || kind === "bool") return value;
  else if (size > PART_SIZE) checkExtent(value);
  // A null, an unknown and an empty collection are small, whatever their type has grown to.
  else if (kind !== "tuple" && kind !== "object") checkExtent(extentOf(value.type));
  return value;
}

export function checkTextLength(length: number): void {
  if (length > limits["max-string-mb"] * MEGABYTE) throw new LimitExceeded("max-string-mb");
}

export function checkSize(size: number): void {
  if (size > limits["max-value-mb"] * MEGABYTE) throw new LimitExceeded("max-value-mb");
}

export function checkElementCount(count: number): void {
  checkSize(count * PART_SIZE);
}

export function maxElementCount(): number {
  return (limits["max-value-mb"] * MEGABYTE) / PART_SIZE;
}

export function checkDepth(depth: number): void {
  if (depth > limits["max-value-nesting"]) throw new LimitExceeded("max-value-nesting");
}

function checkExtent({ size, depth }: Extent): void {
  checkSize(size);
  checkDepth(depth);
}

const LEAF: Extent = { size: PART_SIZE, depth: 0 };
const typeExtents = new WeakMap<Type, Extent>();

function extentOf(type: Type): Extent {
  if ("element" in type) return around([type.element]);
  return type.kind === "tuple" || type.kind === "object"
    ? cached(typeExtents, type, () => around(partsOf(type)))
    : LEAF;
}

function around(parts: readonly Type[]): Extent {
  let [size, depth] = [PART_SIZE, 0];
  for (const part of parts) {
    const inner = extentOf(part);
    size += inner.size;
    depth = Math.max(depth, inner.depth);
  }
  return { size, depth: depth + 1 };
}
