import type { Range } from "../../diagnostics/index.js";
import { asList, asPairs, type Body, type Expression, evaluateConstant } from "../../hcl/index.js";
import type { Path, PathStep } from "../../values/index.js";
import type { BlockSchema } from "../block-schema.js";
import { isSingular } from "../nesting.js";
import { layoutOf } from "./compile.js";
import type { BlockGroup, BlockSource, Layout } from "./layout.js";

/** The text nearest to where the value at a path was written, for a provider's diagnostic to point at. */
export function rangeAtPath(body: Body, block: BlockSchema, path: Path): Range {
  return rangeInBody(layoutOf(body, block), path) ?? body.range;
}

function rangeInBody(layout: Layout, [step, ...rest]: Path): Range | undefined {
  const name = step && keyOf(step);
  const argument = layout.arguments.find(({ source }) => source.name === name);
  if (argument) return rangeInExpression(argument.source.expression, rest);
  const group = layout.groups.find((group) => group.name === name);
  // A path that ends at a block type, as the legacy SDK's do for anything in a set, singles out none of its blocks.
  return group && rest.length > 0 ? rangeInGroup(group, rest) : undefined;
}

function rangeInGroup({ schema: { nesting }, sources }: BlockGroup, path: Path): Range | undefined {
  const [step] = path;
  // The legacy SDK may leave out the index where there is only one block.
  const selects = step && (nesting === "map" || (!isSingular(nesting) && step.kind === "index"));
  const chosen = selects && nesting !== "set" ? sourceAt(sources, keyOf(step)) : undefined;
  const source = chosen ?? (sources.length === 1 ? sources[0] : undefined);
  if (!source) return sources[0]?.header;
  return rangeInBody(source.content, selects ? path.slice(1) : path) ?? source.header;
}

/** From the first `dynamic` block on, an index does not say which source made a block, unless that one is the last. */
function sourceAt(sources: readonly BlockSource[], key: string | number | undefined): BlockSource | undefined {
  if (typeof key !== "number") return sources.find((source) => source.label === key);
  const dynamic = sources.findIndex((source) => source.kind === "dynamic");
  if (dynamic < 0 || key < dynamic) return sources[key];
  return dynamic === sources.length - 1 ? sources[dynamic] : undefined;
}

function rangeInExpression(expression: Expression, [step, ...rest]: Path): Range {
  const key = step && keyOf(step);
  if (key === undefined) return expression.range;
  const inner =
    typeof key === "number"
      ? asList(expression)?.[key]
      : asPairs(expression)?.findLast((pair) => writtenKey(pair.key) === key)?.value;
  return inner ? rangeInExpression(inner, rest) : expression.range;
}

function writtenKey(expression: Expression): string | undefined {
  const key = evaluateConstant(expression, []);
  return key.kind === "string" ? key.value : undefined;
}

function keyOf(step: PathStep): string | number | undefined {
  if (step.kind === "attribute") return step.name;
  if (step.key.kind === "number") return step.key.value.toSafeInteger();
  return step.key.kind === "string" ? step.key.value : undefined;
}
