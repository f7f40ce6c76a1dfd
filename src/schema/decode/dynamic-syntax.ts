import { type Diagnostics, error, hasErrors, type Range } from "../../diagnostics/index.js";
import { asList, asTraversal, type Block, type Body, type BodySchema, type Expression } from "../../hcl/index.js";

export interface DynamicSyntax {
  readonly forEach: Expression;
  readonly iterator: string;
  readonly label: Expression | undefined;
  readonly content: Body;
  readonly contentHeader: Range;
}

const COMMON = [{ name: "for_each", required: true }, { name: "iterator" }];
const UNLABELLED: BodySchema = { attributes: COMMON, blocks: [{ type: "content" }] };
const LABELLED: BodySchema = { ...UNLABELLED, attributes: [...COMMON, { name: "labels", required: true }] };

/** Reads the parts of a `dynamic` block. A malformed one gives undefined, and makes no blocks. */
export function readDynamicBlock(block: Block, labelled: boolean, diagnostics: Diagnostics): DynamicSyntax | undefined {
  const mistakes: Diagnostics = [];
  const { attributes, blocks } = block.body.content(labelled ? LABELLED : UNLABELLED, mistakes);
  const forEach = attributes.get("for_each")?.expression;
  const iterator = attributes.get("iterator")?.expression;
  const labels = attributes.get("labels")?.expression;

  const [content, extra] = blocks;
  if (!content) {
    const detail = "A dynamic block needs a content block, which is the body of each block that it makes.";
    mistakes.push(error("Dynamic block without content", detail, block.headerRange));
  } else if (extra) {
    mistakes.push(error("Second content block", "A dynamic block has exactly one content block.", extra.headerRange));
  }
  const name = iterator ? readIterator(iterator, mistakes) : block.labels[0];
  const label = labels && readLabel(labels, mistakes);

  for (const mistake of mistakes) diagnostics.push(mistake);
  if (hasErrors(mistakes) || !forEach || !content || name === undefined) return undefined;
  return { forEach, iterator: name, label, content: content.body, contentHeader: content.headerRange };
}

function readIterator(expression: Expression, mistakes: Diagnostics): string | undefined {
  const traversal = asTraversal(expression);
  if (traversal?.steps.length === 0) return traversal.root;
  const detail = "The iterator is one name, without quotes, as in iterator = item.";
  mistakes.push(error("Invalid iterator", detail, expression.range));
  return undefined;
}

function readLabel(expression: Expression, mistakes: Diagnostics): Expression | undefined {
  const labels = asList(expression);
  if (labels?.length === 1) return labels[0];
  const detail = "These blocks take one label, so write a list of one expression, as in labels = [item.key].";
  mistakes.push(error("Invalid labels", detail, expression.range));
  return undefined;
}
