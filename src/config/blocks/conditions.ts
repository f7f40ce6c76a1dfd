import { error } from "../../diagnostics/index.js";
import { type BodySchema, type Content, traversalsOf } from "../../hcl/index.js";
import type { Condition } from "../module.js";
import { blocksOf, type Decoding, notOverridable, unlessEmpty } from "./decoding.js";

const SCHEMA: BodySchema = {
  attributes: [
    { name: "condition", required: true },
    { name: "error_message", required: true },
  ],
};

/** The `validation`, `precondition`, `postcondition` or `assert` blocks in some content. */
export function decodeConditions(
  content: Content,
  type: string,
  { diagnostics, override }: Decoding,
): readonly Condition[] | undefined {
  const conditions = blocksOf(content, type).flatMap(({ body, headerRange }): Condition[] => {
    if (override) {
      diagnostics.push(notOverridable(`a ${type} block`, headerRange));
      return [];
    }
    const { attributes } = body.content(SCHEMA, diagnostics);
    const condition = attributes.get("condition")?.expression;
    const message = attributes.get("error_message")?.expression;
    if (condition && condition.kind !== "invalid" && traversalsOf(condition).length === 0) {
      const detail = "This condition refers to nothing, so its result can never change. Refer to what it should check.";
      diagnostics.push(error("Condition checks nothing", detail, condition.range));
    }
    return condition && message ? [{ condition, message, range: headerRange }] : [];
  });
  return unlessEmpty(conditions);
}
