import type { Range } from "../../diagnostics/index.js";
import type { Attribute, Block, Content } from "../../hcl/index.js";
import { contentOf, unquoted } from "./outline.js";

/** A top-level block, a local value, or the data source of a check. */
export interface SourceSymbol {
  /** Such as `var.zones` or `aws_vpc.main`. */
  readonly name: string;
  /** The block's type, or `local`. */
  readonly kind: string;
  readonly range: Range;
  readonly nameRange: Range;
  readonly block: Block;
  /** Set for a local value, whose block is shared. */
  readonly attribute?: Attribute | undefined;
}

/** The parts of a block that say what it is. Half-typed text has them before it has a block. */
export type Header = Pick<Block, "type" | "labels">;

export function symbolsOf({ blocks }: Content): SourceSymbol[] {
  return blocks.flatMap((block): SourceSymbol[] => {
    if (block.type === "check") return [block, ...contentOf(block).blocks.filter(isData)].map(blockSymbol);
    if (block.type !== "locals") return [blockSymbol(block)];
    return Array.from(contentOf(block).attributes.values(), (attribute) => ({
      name: `local.${attribute.name}`,
      kind: "local",
      range: attribute.range,
      nameRange: unquoted(attribute.nameRange),
      block,
      attribute,
    }));
  });
}

export function nameOf({ type, labels }: Header): string {
  return (type === "resource" && labels.length > 0 ? labels : [type === "variable" ? "var" : type, ...labels]).join(
    ".",
  );
}

function blockSymbol(block: Block): SourceSymbol {
  const nameRange = unquoted(block.labelRanges.at(-1) ?? block.typeRange);
  return { name: nameOf(block), kind: block.type, range: block.range, nameRange, block };
}

function isData({ type }: Block): boolean {
  return type === "data";
}
