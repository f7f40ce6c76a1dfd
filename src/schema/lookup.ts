import { type Diagnostics, didYouMean, error, warning } from "../diagnostics/index.js";
import { applySteps, isIdentifier, type Step } from "../hcl/index.js";
import { type Path, quoteString, unknownValue } from "../values/index.js";
import type { AttributeSchema, BlockSchema, NestedBlockSchema } from "./block-schema.js";
import { type Member, membersOf, type Shape } from "./shape.js";

/** The attribute at which a path ends. A path to blocks, to an element, or into a plain attribute has none. */
export function attributeAt(block: BlockSchema, path: Path): AttributeSchema | undefined {
  let shape: Shape | undefined = block;
  let member: Member | undefined;
  for (const step of path) {
    // Blocks that hold dynamic types make a map an object, whose keys are attribute steps.
    if (step.kind === "index" || member?.children?.nesting === "map") {
      if (!member?.children) return undefined;
      member = undefined;
      continue;
    }
    member = shape && membersOf(shape).get(step.name);
    if (!member) return undefined;
    shape = member.children?.shape;
  }
  return member?.attribute;
}

/** Reports steps that cannot succeed on any object of this schema, and warns of deprecated attributes. */
export function checkSteps(block: BlockSchema, steps: readonly Step[], diagnostics: Diagnostics): void {
  const [step, ...rest] = steps;
  if (!step) return;
  if (step.kind === "index") {
    const name = step.key.kind === "string" && isIdentifier(step.key.value) ? step.key.value : undefined;
    const fix = name === undefined ? "Name one of its attributes after a dot." : `Write .${name} instead.`;
    diagnostics.push(error("Object cannot be indexed", `This is a single object. ${fix}`, step.range));
    return;
  }

  const attribute = block.attributes.get(step.name);
  const nested = block.blocks.get(step.name);
  if (attribute) {
    if (attribute.deprecated) {
      const detail = `The provider has deprecated ${quoteString(step.name)}. Its documentation says what to use instead.`;
      diagnostics.push(warning("Reference to a deprecated attribute", detail, step.range));
    }
    applySteps(unknownValue(attribute.type), rest, diagnostics);
  } else if (nested) {
    checkStepsIntoBlocks(step.name, nested, rest, diagnostics);
  } else {
    const suggestion = didYouMean(step.name, [...membersOf(block).keys()]);
    const detail = `This object has no attribute or block called ${quoteString(step.name)}.${suggestion}`;
    diagnostics.push(error("No such attribute", detail, step.range));
  }
}

function checkStepsIntoBlocks(
  name: string,
  { nesting, block }: NestedBlockSchema,
  steps: readonly Step[],
  diagnostics: Diagnostics,
): void {
  const [step, ...rest] = steps;
  if (!step) return;
  if (nesting === "set") {
    const detail = `The ${name} blocks form a set, which has no order or keys. Pick from it with a for expression.`;
    diagnostics.push(error("Set cannot be indexed", detail, step.range));
  } else if (nesting === "list" && step.kind !== "index") {
    const detail = `The ${name} blocks form a list. Choose one first, as in ${name}[0].${step.name}.`;
    diagnostics.push(error("List needs an index", detail, step.range));
  } else {
    checkSteps(block, nesting === "list" || nesting === "map" ? rest : steps, diagnostics);
  }
}
