import { type Diagnostics, error, warning } from "../../diagnostics/index.js";
import type { Attribute, Content } from "../../hcl/index.js";
import type { Repetition } from "../module.js";

export function decodeRepetition(
  content: Content,
  enabled: Attribute | undefined,
  diagnostics: Diagnostics,
): Repetition | undefined {
  const given = [
    { kind: "count", attribute: content.attributes.get("count") },
    { kind: "for_each", attribute: content.attributes.get("for_each") },
    { kind: "enabled", attribute: enabled },
  ] as const;
  let repetition: Repetition | undefined;
  for (const { kind, attribute } of given) {
    if (!attribute) continue;
    if (repetition) {
      const detail = `${repetition.kind} and ${kind} each decide how many instances there are. Keep one of them.`;
      diagnostics.push(error(`Both ${repetition.kind} and ${kind}`, detail, attribute.nameRange));
    }
    repetition ??= { kind, expression: attribute.expression };
  }
  return repetition;
}

/** An override cannot unset an argument, and where both end up set, Terraform goes by `count`. */
export function overrideRepetition(
  base: Repetition | undefined,
  top: Repetition | undefined,
  diagnostics: Diagnostics,
): Repetition | undefined {
  if (base?.kind !== "count" || top?.kind !== "for_each") return top ?? base;
  const detail = "The original block sets count, which an override cannot remove, so this for_each is not used.";
  diagnostics.push(warning("Override has no effect", detail, top.expression.range));
  return base;
}
