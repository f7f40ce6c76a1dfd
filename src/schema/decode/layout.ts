import type { Diagnostic, Range } from "../../diagnostics/index.js";
import type { Attribute, Expression } from "../../hcl/index.js";
import type { AttributeSchema, BlockSchema, NestedBlockSchema } from "../block-schema.js";

/** A body matched against a schema: all that can be settled without evaluating anything. */
export interface Layout {
  readonly schema: BlockSchema;
  readonly range: Range;
  /** Mistakes in this body's own form. Those of a nested body count only if a block is made from it. */
  readonly mistakes: readonly Diagnostic[];
  readonly arguments: readonly Argument[];
  /** The kinds of block that are written, or that ought to be. */
  readonly groups: readonly BlockGroup[];
  /** Nothing in it, at any depth, has a reference or a call. */
  readonly constant: boolean;
}

export interface Argument {
  readonly source: Attribute;
  readonly schema: AttributeSchema;
  readonly constant: boolean;
}

export interface BlockGroup {
  readonly name: string;
  readonly schema: NestedBlockSchema;
  /** Set where the blocks stand for an attribute. */
  readonly attribute: AttributeSchema | undefined;
  /** Whether the marks of a `for_each` go on each block as a whole, besides its arguments. */
  readonly marksBlocks: boolean;
  /** In source order. */
  readonly sources: readonly BlockSource[];
}

export type BlockSource = StaticBlock | DynamicBlock;

interface StaticBlock {
  readonly kind: "static";
  readonly header: Range;
  /** Only blocks in a map have one. */
  readonly label: string | undefined;
  readonly content: Layout;
}

export interface DynamicBlock {
  readonly kind: "dynamic";
  readonly header: Range;
  /** Where each block that it makes is said to stand. */
  readonly contentHeader: Range;
  readonly forEach: Expression;
  readonly iterator: string;
  readonly label: Expression | undefined;
  readonly content: Layout;
}
