import type { Range } from "../../diagnostics/index.js";
import {
  type Attribute,
  type Block,
  type Body,
  type BodySchema,
  type Content,
  nativeContent,
} from "../../hcl/index.js";
import { languageBlocks } from "../shapes/language.js";

/** Where an offset is in a file. */
export interface Spot {
  /** From the outermost in. */
  readonly blocks: readonly Block[];
  readonly attribute: Attribute | undefined;
}

export function spotAt(top: Content, offset: number): Spot {
  const blocks: Block[] = [];
  let content = top;
  for (;;) {
    const block = content.blocks.find(({ range }) => touches(range, offset));
    if (!block) break;
    blocks.push(block);
    content = contentOf(block);
  }
  return { blocks, attribute: [...content.attributes.values()].find(({ range }) => touches(range, offset)) };
}

/** Each argument in a block and below it, with the blocks around it. */
export function* argumentsIn(block: Block, outer: readonly Block[] = []): Iterable<[Attribute, readonly Block[]]> {
  const blocks = [...outer, block];
  const content = contentOf(block);
  for (const attribute of content.attributes.values()) yield [attribute, blocks];
  for (const nested of content.blocks) yield* argumentsIn(nested, blocks);
}

/** In JSON only the language's own blocks are told apart: a provider's look like arguments. */
export function contentOf({ type, body }: { readonly type: string; readonly body: Body }): Content {
  const native = nativeContent(body);
  if (native) return native;
  const schema: BodySchema = { blocks: languageBlocks(type).map(({ name, labels }) => ({ type: name, labels })) };
  const { blocks, rest } = body.partialContent(schema, []);
  return { blocks, attributes: rest.justAttributes([]) };
}

/** A cursor just past the last character still means it. */
export function touches({ start, end }: Range, offset: number): boolean {
  return start <= offset && offset <= end;
}

export function unquoted(range: Range): Range {
  return range.file.text[range.start] === '"' ? { ...range, start: range.start + 1, end: range.end - 1 } : range;
}
