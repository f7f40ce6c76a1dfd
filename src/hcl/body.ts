import type { Diagnostics, Range } from "../diagnostics/index.js";
import type { Expression } from "./expression.js";

/** The inside of a file or block, in either syntax. JSON can tell blocks from attributes only with a schema. */
export interface Body {
  /** Where to point when something is missing from this body. */
  readonly range: Range;
  /** Reports what is missing, and whatever the schema does not name. */
  content(schema: BodySchema, diagnostics: Diagnostics): Content;
  /** Like `content`, but leaves what the schema does not name in `rest`. */
  partialContent(schema: BodySchema, diagnostics: Diagnostics): Content & { readonly rest: Body };
  /** Reads a body of freely named attributes, such as `locals`. Blocks are errors. */
  justAttributes(diagnostics: Diagnostics): ReadonlyMap<string, Attribute>;
}

export interface BodySchema {
  readonly attributes?: readonly { readonly name: string; readonly required?: boolean }[];
  /** `labels` names each label, for messages. */
  readonly blocks?: readonly { readonly type: string; readonly labels?: readonly string[] }[];
}

export interface Content {
  readonly attributes: ReadonlyMap<string, Attribute>;
  /** In source order. */
  readonly blocks: readonly Block[];
}

export interface Attribute {
  readonly name: string;
  readonly expression: Expression;
  readonly nameRange: Range;
  readonly range: Range;
}

export interface Block {
  readonly type: string;
  readonly labels: readonly string[];
  readonly body: Body;
  readonly typeRange: Range;
  readonly labelRanges: readonly Range[];
  /** The type and labels. */
  readonly headerRange: Range;
  readonly range: Range;
}
