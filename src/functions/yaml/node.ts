/** A document as it is written, before its scalars have types or its aliases values. */
export type Node = Scalar | Sequence | Mapping | Alias;

export interface Properties {
  readonly anchor?: string | undefined;
  /** In full, such as `tag:yaml.org,2002:str`. */
  readonly tag?: string | undefined;
}

interface Common {
  readonly offset: number;
  readonly properties: Properties;
}

export interface Scalar extends Common {
  readonly kind: "scalar";
  readonly style: "plain" | "quoted" | "block";
  readonly text: string;
}

interface Sequence extends Common {
  readonly kind: "sequence";
  readonly items: readonly Node[];
}

export interface Mapping extends Common {
  readonly kind: "mapping";
  readonly pairs: readonly Pair[];
}

export interface Alias extends Common {
  readonly kind: "alias";
  readonly name: string;
}

export type Pair = readonly [key: Node, value: Node];

export const NO_PROPERTIES: Properties = {};
export const STANDARD_TAG = "tag:yaml.org,2002:";
