import type { Diagnostics, Range } from "../../diagnostics/index.js";
import type { Attribute, Block, Body, BodySchema, Content } from "../../hcl/index.js";
import { repeated, singleBlock } from "./decoding.js";

/** `top` replaces the arguments that it sets, and all blocks of each type that it has. */
export function overriddenBody(base: Body, top: Body): Body {
  return new LayeredBody(base, top, replace);
}

export const ESCAPE_BLOCK = { type: "_" };

/** What is left after the meta-arguments, with the content of a `_` block, where their names are not special. */
export function withEscaped(content: Content & { readonly rest: Body }, diagnostics: Diagnostics): Body {
  const escaped = singleBlock(content, ESCAPE_BLOCK.type, diagnostics);
  return escaped ? new LayeredBody(content.rest, escaped.body, join) : content.rest;
}

type Combine = (base: Content, top: Content, diagnostics: Diagnostics) => Content;

class LayeredBody implements Body {
  readonly #base: Body;
  readonly #top: Body;
  readonly #combine: Combine;

  constructor(base: Body, top: Body, combine: Combine) {
    this.#base = base;
    this.#top = top;
    this.#combine = combine;
  }

  get range(): Range {
    return this.#base.range;
  }

  content(schema: BodySchema, diagnostics: Diagnostics): Content {
    const top = this.#top.content(requiring(schema, NOTHING), diagnostics);
    const base = this.#base.content(requiring(schema, missingFrom(top)), diagnostics);
    return this.#combine(base, top, diagnostics);
  }

  partialContent(schema: BodySchema, diagnostics: Diagnostics): Content & { readonly rest: Body } {
    const top = this.#top.partialContent(requiring(schema, NOTHING), diagnostics);
    const base = this.#base.partialContent(requiring(schema, missingFrom(top)), diagnostics);
    return { ...this.#combine(base, top, diagnostics), rest: new LayeredBody(base.rest, top.rest, this.#combine) };
  }

  justAttributes(diagnostics: Diagnostics): ReadonlyMap<string, Attribute> {
    const read = (body: Body): Content => ({ attributes: body.justAttributes(diagnostics), blocks: [] });
    return this.#combine(read(this.#base), read(this.#top), diagnostics).attributes;
  }
}

const NOTHING = (): boolean => false;

function missingFrom(content: Content): (name: string) => boolean {
  return (name) => !content.attributes.has(name);
}

function requiring(schema: BodySchema, still: (name: string) => boolean): BodySchema {
  const attributes = schema.attributes?.map(({ name, required }) => ({ name, required: required && still(name) }));
  return { ...schema, attributes };
}

function replace(base: Content, top: Content): Content {
  const replaced = new Set(top.blocks.map(generatedType));
  return {
    attributes: new Map([...base.attributes, ...top.attributes]),
    blocks: [...base.blocks.filter((block) => !replaced.has(generatedType(block))), ...top.blocks],
  };
}

function generatedType(block: Block): string | undefined {
  return block.type === "dynamic" ? block.labels[0] : block.type;
}

function join(base: Content, top: Content, diagnostics: Diagnostics): Content {
  for (const [name, { nameRange }] of top.attributes) {
    const first = base.attributes.get(name);
    if (first) diagnostics.push(repeated(`The argument "${name}"`, first.nameRange, nameRange));
  }
  return { attributes: new Map([...base.attributes, ...top.attributes]), blocks: [...base.blocks, ...top.blocks] };
}
