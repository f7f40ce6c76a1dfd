import type { Range } from "../diagnostics/index.js";
import type { Value } from "../values/index.js";

/** A step whose name or key is written out: `.name`, `[0]`, `["key"]` or the legacy `.0`. */
export type Step =
  | { readonly kind: "attribute"; readonly name: string; readonly range: Range }
  | { readonly kind: "index"; readonly key: Value; readonly range: Range };

/** A name followed by every step that is written out, such as `aws_subnet.a[0].id`. */
export interface Traversal {
  readonly kind: "traversal";
  readonly root: string;
  readonly rootRange: Range;
  readonly steps: readonly Step[];
  readonly range: Range;
}

export type Expression = Traversal;
