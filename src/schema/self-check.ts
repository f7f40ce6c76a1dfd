import { hasDynamic } from "../values/index.js";
import type { AttributeSchema, BlockSchema, NestedBlockSchema } from "./block-schema.js";
import { containsWriteOnly } from "./secrets.js";
import { type Children, isBlock, membersOf, type Shape, shapeType } from "./shape.js";

/** What is wrong with a schema that a provider sent. Each is a phrase such as `rule.port is both required and computed`. */
export function schemaProblems(block: BlockSchema): string[] {
  const problems: string[] = [];
  const visit = (shape: Shape, prefix: string): void => {
    for (const { name, attribute, children } of membersOf(shape).values()) {
      const nested = isBlock(shape) ? shape.blocks.get(name) : undefined;
      const found = [
        attribute && nested && "is both an attribute and a block",
        attribute && usageProblem(attribute),
        // Attributes' names go unchecked, since released providers break this rule for them.
        nested && !/^[a-z0-9_]+$/.test(name) && "has a name with more than lowercase letters, digits and underscores",
        nested && limitProblem(nested),
        children && setProblem(children),
      ];
      for (const problem of found) if (problem) problems.push(`${prefix}${name} ${problem}`);
      if (children) visit(children.shape, `${prefix}${name}.`);
    }
  };
  visit(block, "");
  return problems;
}

function usageProblem({ required, optional, computed }: AttributeSchema): string | undefined {
  if (!required) return optional || computed ? undefined : "is neither required, optional nor computed";
  if (optional) return "is both required and optional";
  return computed ? "is both required and computed" : undefined;
}

function limitProblem({ nesting, minItems, maxItems }: NestedBlockSchema): string | undefined {
  if (minItems < 0 || maxItems < 0) return "has a negative limit on its number of blocks";
  switch (nesting) {
    case "single":
      return minItems === maxItems && minItems <= 1
        ? undefined
        : "is single, so its limits must both be 0 or both be 1";
    case "group":
    case "map":
      return minItems === 0 && maxItems === 0 ? undefined : `is a ${nesting}, which takes no limits`;
    case "list":
    case "set":
      return maxItems === 0 || minItems <= maxItems ? undefined : "has a minimum number of blocks above its maximum";
  }
}

function setProblem({ nesting, shape }: Children): string | undefined {
  if (nesting !== "set") return undefined;
  if (hasDynamic(shapeType(shape))) return "is a set that holds a dynamic type";
  return containsWriteOnly(shape) ? "is a set that holds a write-only attribute" : undefined;
}
