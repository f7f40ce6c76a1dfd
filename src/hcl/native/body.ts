import { type Diagnostic, type Diagnostics, error, type Range } from "../../diagnostics/index.js";
import type { Attribute, Block, Body, BodySchema, Content } from "../body.js";
import { reportMissing, unknownArgument, unknownBlock } from "../body-errors.js";
import { indexSchema } from "../schema-index.js";

export class NativeBody implements Body, Content {
  readonly attributes: ReadonlyMap<string, Attribute>;
  readonly blocks: readonly Block[];
  readonly range: Range;

  constructor(attributes: ReadonlyMap<string, Attribute>, blocks: readonly Block[], range: Range) {
    this.attributes = attributes;
    this.blocks = blocks;
    this.range = range;
  }

  content(schema: BodySchema, diagnostics: Diagnostics): Content {
    const { attributes, blocks, rest } = this.partialContent(schema, diagnostics);
    for (const { name, nameRange } of rest.attributes.values()) {
      diagnostics.push(unknownArgument(name, schema, nameRange));
    }
    for (const { type, typeRange } of rest.blocks) diagnostics.push(unknownBlock(type, schema, typeRange));
    return { attributes, blocks };
  }

  partialContent(schema: BodySchema, diagnostics: Diagnostics): Content & { readonly rest: NativeBody } {
    const index = indexSchema(schema);
    const attributes = new Map<string, Attribute>();
    const otherAttributes = new Map<string, Attribute>();
    for (const [name, attribute] of this.attributes) {
      (index.attributes.has(name) ? attributes : otherAttributes).set(name, attribute);
    }
    reportMissing(schema, attributes, this.range, diagnostics);

    const blocks: Block[] = [];
    const otherBlocks: Block[] = [];
    for (const block of this.blocks) {
      const labels = index.labels.get(block.type);
      if (!labels) otherBlocks.push(block);
      else if (labels.length === block.labels.length) blocks.push(block);
      else diagnostics.push(wrongLabels(block, labels));
    }
    return { attributes, blocks, rest: new NativeBody(otherAttributes, otherBlocks, this.range) };
  }

  justAttributes(diagnostics: Diagnostics): ReadonlyMap<string, Attribute> {
    for (const { type, typeRange } of this.blocks) {
      const detail = `Only arguments can stand here. To set one, write ${type} = ..., with "=".`;
      diagnostics.push(error("Block not allowed", detail, typeRange));
    }
    return this.attributes;
  }
}

export const EMPTY_BODY: Body = new NativeBody(new Map(), [], {
  file: { name: "<empty>", text: "" },
  start: 0,
  end: 0,
});

/** All that a body of the native syntax holds, without a schema. Undefined for any other body. */
export function nativeContent(body: Body): Content | undefined {
  return body instanceof NativeBody ? body : undefined;
}

function wrongLabels(block: Block, names: readonly string[]): Diagnostic {
  const form = [block.type, ...names.map((name) => `"<${name}>"`), "{ ... }"].join(" ");
  const surplus = block.labelRanges[names.length];
  const count = ["no labels", "one label"][names.length] ?? `${names.length} labels`;
  const detail = `A "${block.type}" block takes ${count}: ${form}.`;
  return error(surplus ? "Too many labels" : "Missing label", detail, surplus ?? block.headerRange);
}
