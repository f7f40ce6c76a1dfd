import type { AttributeSchema, BlockSchema } from "../../schema/index.js";
import { hasDynamic, isPrimitiveType } from "../../values/index.js";
import { type Datum, NULL } from "./datum.js";
import type { Pair } from "./pair.js";

// Providers built on the legacy SDK return "" and null interchangeably, and a plan does not record which SDK made it.
// So Terraform shows "" as null except under a block whose schema that SDK could not have made. It forgets that
// exception inside any list, set or tuple, and in the old value of a part that becomes unknown, and so do we.

export function emptyAsNull(pair: Pair): Pair {
  const { before, after } = pair;
  if (!pair.emptyIsNull || !(isEmpty(before) || isEmpty(after))) return pair;
  const nothing = pair.named ? undefined : NULL;
  return { ...pair, before: isEmpty(before) ? nothing : before, after: isEmpty(after) ? nothing : after };
}

function isEmpty(datum: Datum | undefined): boolean {
  return datum?.kind === "string" && datum.value === "";
}

/** The pair as the value of a block with this schema. */
export function inBlock(pair: Pair, block: BlockSchema): Pair {
  return pair.emptyIsNull && isModern(block) ? { ...pair, emptyIsNull: false } : pair;
}

const verdicts = new WeakMap<BlockSchema, boolean>();

function isModern(block: BlockSchema): boolean {
  let verdict = verdicts.get(block);
  if (verdict === undefined) {
    verdict =
      [...block.attributes.values()].some(isModernAttribute) ||
      [...block.blocks.values()].some(({ nesting }) => nesting === "map" || nesting === "group");
    verdicts.set(block, verdict);
  }
  return verdict;
}

function isModernAttribute({ type, nested }: AttributeSchema): boolean {
  if (nested || hasDynamic(type) || type.kind === "tuple" || type.kind === "object") return true;
  // That SDK's collections of collections hold only primitives.
  return "element" in type && "element" in type.element && !isPrimitiveType(type.element.element);
}
