import type { Path, PathStep } from "../../values/index.js";

/** A set of paths, arranged so that a walk over a value can follow it step by step. */
export interface PathTree {
  /** A path ends here. */
  readonly ends: boolean;
  /** By attribute name, map key or decimal index: providers do not always tell the three apart. */
  readonly next: ReadonlyMap<string, PathTree>;
}

interface GrowingTree {
  ends: boolean;
  readonly next: Map<string, GrowingTree>;
}

/** The empty path alone. */
export const WHOLE: PathTree = { ends: true, next: new Map() };

export const NOTHING_INSIDE: PathTree = { ends: false, next: new Map() };

/** Undefined if there are no paths. */
export function pathTree(paths: readonly Path[]): PathTree | undefined {
  if (paths.length === 0) return undefined;
  const root: GrowingTree = { ends: false, next: new Map() };
  for (const path of paths) {
    let node: GrowingTree | undefined = root;
    for (const step of path) node &&= descend(node, step);
    if (node) node.ends = true;
  }
  return root;
}

/** Undefined for a step into a set of composite values, which a diff cannot follow. */
function descend(node: GrowingTree, step: PathStep): GrowingTree | undefined {
  const key = step.kind === "attribute" ? step.name : "value" in step.key ? step.key.value.toString() : undefined;
  if (key === undefined) return undefined;
  const child = node.next.get(key) ?? { ends: false, next: new Map() };
  node.next.set(key, child);
  return child;
}
