import type { Type } from "../values/index.js";

/** What a provider accepts in one block. Both maps are in bytewise order of name. */
export interface BlockSchema {
  readonly attributes: ReadonlyMap<string, AttributeSchema>;
  readonly blocks: ReadonlyMap<string, NestedBlockSchema>;
  readonly description?: Description | undefined;
  readonly deprecated?: boolean | undefined;
}

export interface AttributeSchema {
  /** For a nested attribute, the type that `nested` implies, with no optional attributes. */
  readonly type: Type;
  readonly nested?: NestedAttributes | undefined;
  readonly required?: boolean | undefined;
  readonly optional?: boolean | undefined;
  readonly computed?: boolean | undefined;
  readonly sensitive?: boolean | undefined;
  readonly writeOnly?: boolean | undefined;
  readonly description?: Description | undefined;
  readonly deprecated?: boolean | undefined;
}

export interface NestedAttributes {
  readonly nesting: Exclude<Nesting, "group">;
  readonly attributes: ReadonlyMap<string, AttributeSchema>;
}

export type Nesting = "single" | "group" | "list" | "set" | "map";

export interface NestedBlockSchema {
  readonly nesting: Nesting;
  readonly block: BlockSchema;
  /** Zero means no limit, for both. */
  readonly minItems: number;
  readonly maxItems: number;
}

export interface Description {
  readonly text: string;
  readonly markdown: boolean;
}
