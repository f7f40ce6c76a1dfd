import { type Body, type Expression, type Traversal, traversalsOf } from "../../hcl/index.js";
import { memoize } from "../../values/index.js";
import type { BlockSchema } from "../block-schema.js";
import { layoutOf } from "./compile.js";
import type { Layout } from "./layout.js";

/** What a body refers to, at any depth, but for the iterators of its `dynamic` blocks. */
export function bodyTraversals(body: Body, block: BlockSchema): readonly Traversal[] {
  return usesOf(layoutOf(body, block)).traversals;
}

/** Every expression that decoding a body can evaluate. */
export function bodyExpressions(body: Body, block: BlockSchema): readonly Expression[] {
  return usesOf(layoutOf(body, block)).expressions;
}

interface Uses {
  readonly expressions: readonly Expression[];
  readonly traversals: readonly Traversal[];
}

const usesOf = memoize((root: Layout): Uses => {
  const expressions: Expression[] = [];
  const traversals: Traversal[] = [];
  const use = (expression: Expression, iterators: readonly string[]): void => {
    expressions.push(expression);
    for (const traversal of traversalsOf(expression)) {
      if (!iterators.includes(traversal.root)) traversals.push(traversal);
    }
  };
  const visit = (layout: Layout, iterators: readonly string[]): void => {
    for (const { source } of layout.arguments) use(source.expression, iterators);
    for (const source of layout.groups.flatMap((group) => group.sources)) {
      if (source.kind === "static") {
        visit(source.content, iterators);
        continue;
      }
      const inner = [...iterators, source.iterator];
      use(source.forEach, iterators);
      if (source.label) use(source.label, inner);
      visit(source.content, inner);
    }
  };
  visit(root, []);
  return { expressions, traversals };
});
