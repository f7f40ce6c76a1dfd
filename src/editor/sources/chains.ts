import type { Range } from "../../diagnostics/index.js";
import { type AccessStep, childrenOf, type Expression, type Traversal, traversalsOf } from "../../hcl/index.js";

/** A reference with all the steps that follow it, those past a computed key or a splat too. */
export interface Chain {
  readonly traversal: Traversal;
  /** The root first. Undefined stands for a key or a splat. */
  readonly links: readonly (Link | undefined)[];
}

interface Link {
  readonly name: string;
  readonly range: Range;
}

export function chainsOf(expression: Expression): Chain[] {
  const traversals = traversalsOf(expression);
  if (traversals.length === 0) return [];
  const further = new Map<Expression, readonly AccessStep[]>();
  const visit = (part: Expression): void => {
    if (part.kind === "access") further.set(part.source, part.steps);
    for (const child of childrenOf(part)) visit(child);
  };
  visit(expression);
  return traversals.map((traversal) => ({
    traversal,
    links: [
      { name: traversal.root, range: traversal.rootRange },
      ...linksOf([...traversal.steps, ...(further.get(traversal) ?? [])]),
    ],
  }));
}

function linksOf(steps: readonly AccessStep[]): (Link | undefined)[] {
  return steps.flatMap((step) => {
    if (step.kind === "splat") return [undefined, ...linksOf(step.each)];
    if (step.kind !== "attribute") return [undefined];
    return [{ name: step.name, range: { ...step.range, start: step.range.end - step.name.length } }];
  });
}
