import { type Diagnostic, type Diagnostics, didYouMean, error } from "../../diagnostics/index.js";
import {
  type Block,
  type Body,
  type BodySchema,
  type Expression,
  functionCallsOf,
  traversalsOf,
} from "../../hcl/index.js";
import { memoize, quoteString } from "../../values/index.js";
import type { BlockSchema, NestedBlockSchema } from "../block-schema.js";
import { groupBy } from "../group-by.js";
import { attributeBlocks, looksLegacy } from "./attribute-blocks.js";
import { readDynamicBlock } from "./dynamic-syntax.js";
import type { Argument, BlockGroup, BlockSource, Layout } from "./layout.js";

/** Made once for each body and schema, however many instances are decoded from it. */
export function layoutOf(body: Body, block: BlockSchema): Layout {
  return layouts(body)(block);
}

const layouts = memoize((body: Body) => memoize((block: BlockSchema) => compile(body, block, looksLegacy(block))));

function compile(body: Body, schema: BlockSchema, legacy: boolean): Layout {
  const mistakes: Diagnostics = [];
  const kinds = blockKinds(body, schema, legacy);
  const content = body.content(syntaxFor(schema, kinds), mistakes);

  const args: Argument[] = [];
  for (const source of content.attributes.values()) {
    const attribute = schema.attributes.get(source.name);
    if (attribute) args.push({ source, schema: attribute, constant: isConstant(source.expression) });
  }

  const written = groupBy(content.blocks, kindOf);
  for (const [name, { minItems }] of kinds) if (minItems > 0 && !written.has(name)) written.set(name, []);
  const groups: BlockGroup[] = [];
  for (const [name, blocks] of written) {
    const nested = kinds.get(name);
    if (!nested) {
      for (const block of blocks) mistakes.push(unexpectedDynamicBlock(block, kinds.keys()));
      continue;
    }
    const attribute = schema.attributes.get(name);
    const innerLegacy = attribute ? looksLegacy(nested.block) : legacy;
    const sources = blocks.flatMap((block) => blockSource(block, nested, innerLegacy, mistakes) ?? []);
    groups.push({ name, schema: nested, attribute, marksBlocks: !legacy, sources });
  }

  const constant =
    args.every((argument) => argument.constant) &&
    groups.every(({ sources }) => sources.every((source) => source.kind === "static" && source.content.constant));
  return { schema, range: body.range, mistakes, arguments: args, groups, constant };
}

/** Every kind of block that this body may have. An attribute is one only if the body does not assign it. */
function blockKinds(body: Body, schema: BlockSchema, legacy: boolean): ReadonlyMap<string, NestedBlockSchema> {
  const either = legacy ? attributeBlocks(schema) : undefined;
  if (!either?.size) return schema.blocks;
  const assigned = body.partialContent({ attributes: [...either.keys()].map((name) => ({ name })) }, []).attributes;
  return new Map([...schema.blocks, ...[...either].filter(([name]) => !assigned.has(name))]);
}

function syntaxFor(schema: BlockSchema, kinds: ReadonlyMap<string, NestedBlockSchema>): BodySchema {
  return {
    attributes: [...schema.attributes]
      .filter(([name]) => !kinds.has(name))
      .map(([name, { required = false }]) => ({ name, required })),
    blocks: [
      ...[...kinds].map(([type, { nesting }]) => ({ type, labels: nesting === "map" ? ["key"] : [] })),
      { type: "dynamic", labels: ["type"] },
    ],
  };
}

function kindOf(block: Block): string {
  return block.type === "dynamic" ? (block.labels[0] ?? "") : block.type;
}

function unexpectedDynamicBlock(block: Block, kinds: Iterable<string>): Diagnostic {
  const name = kindOf(block);
  const detail = `No ${quoteString(name)} blocks belong here.${didYouMean(name, [...kinds])}`;
  return error("Unexpected dynamic block", detail, block.labelRanges[0]);
}

function blockSource(
  block: Block,
  nested: NestedBlockSchema,
  legacy: boolean,
  mistakes: Diagnostics,
): BlockSource | undefined {
  const header = block.headerRange;
  if (block.type !== "dynamic") {
    return { kind: "static", header, label: block.labels[0], content: compile(block.body, nested.block, legacy) };
  }
  const syntax = readDynamicBlock(block, nested.nesting === "map", mistakes);
  return syntax && { kind: "dynamic", header, ...syntax, content: compile(syntax.content, nested.block, legacy) };
}

function isConstant(expression: Expression): boolean {
  return traversalsOf(expression).length === 0 && functionCallsOf(expression).length === 0;
}
