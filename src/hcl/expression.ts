import type { Range } from "../diagnostics/index.js";
import type { Value } from "../values/index.js";

/**
 * An expression of either syntax. Chains of operators and of steps are flat lists, so a tree is only as deep as its
 * text is nested, which the parsers limit: code may recurse over it freely.
 */
export type Expression =
  | Literal
  | Traversal
  | Access
  | TupleExpression
  | ObjectExpression
  | BareKey
  | Call
  | Unary
  | Operation
  | Conditional
  | ForExpression
  | Template
  | TemplateLoop
  | Wrapped
  | JsonString
  | JsonObject
  | Invalid;

/** A number, `true`, `false`, `null`, or text without interpolations. */
export interface Literal {
  readonly kind: "literal";
  readonly value: Value;
  readonly range: Range;
}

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

/** Steps that are not part of a traversal: those after another kind of expression, or from a computed key or splat on. */
export interface Access {
  readonly kind: "access";
  readonly source: Expression;
  readonly steps: readonly AccessStep[];
  readonly range: Range;
}

export type AccessStep = Step | ComputedStep | SplatStep;

interface ComputedStep {
  readonly kind: "computed";
  readonly key: Expression;
  readonly range: Range;
}

/** `[*]` or `.*`, with the steps that it applies to each element. Its range is that of the marker alone. */
interface SplatStep {
  readonly kind: "splat";
  readonly each: readonly AccessStep[];
  readonly range: Range;
}

/** `[a, b]`, in either syntax. */
export interface TupleExpression {
  readonly kind: "tuple";
  readonly elements: readonly Expression[];
  readonly range: Range;
}

export interface ObjectExpression {
  readonly kind: "object";
  readonly pairs: readonly Pair[];
  readonly range: Range;
}

export interface Pair {
  readonly key: Expression;
  readonly value: Expression;
}

/** An object key that looks like a reference, but stands for its own name. With steps it can only be read statically. */
export interface BareKey {
  readonly kind: "bareKey";
  readonly traversal: Traversal;
  readonly range: Range;
}

export interface Call {
  readonly kind: "call";
  /** With its namespace, such as `provider::aws::arn_parse`. */
  readonly name: string;
  readonly nameRange: Range;
  readonly args: readonly Expression[];
  /** The last argument is followed by `...`. */
  readonly expandsLast: boolean;
  readonly range: Range;
}

export interface Unary {
  readonly kind: "unary";
  readonly operator: "-" | "!";
  readonly operand: Expression;
  readonly range: Range;
}

export type BinaryOperator = "||" | "&&" | "==" | "!=" | "<" | "<=" | ">" | ">=" | "+" | "-" | "*" | "/" | "%";

/** Operators of one precedence, applied from left to right: `a + b - c`. */
export interface Operation {
  readonly kind: "operation";
  readonly first: Expression;
  readonly rest: readonly { readonly operator: BinaryOperator; readonly operand: Expression }[];
  readonly range: Range;
}

/** `a ? b : c`, or a template's `if` directive, whose branches are templates. */
export interface Conditional {
  readonly kind: "conditional";
  readonly condition: Expression;
  readonly whenTrue: Expression;
  readonly whenFalse: Expression;
  readonly range: Range;
}

/** `[for k, v in collection : value if condition]`, or with a `key`, the form that builds an object. */
export interface ForExpression {
  readonly kind: "for";
  readonly keyVariable: Binding | undefined;
  readonly valueVariable: Binding;
  readonly collection: Expression;
  readonly key: Expression | undefined;
  readonly value: Expression;
  /** The value is followed by `...`. */
  readonly grouped: boolean;
  readonly condition: Expression | undefined;
  readonly range: Range;
}

export interface Binding {
  readonly name: string;
  readonly range: Range;
}

/** Parts to be joined into a string. Strip markers and a heredoc's indentation are already applied. */
export interface Template {
  readonly kind: "template";
  readonly parts: readonly Expression[];
  readonly range: Range;
}

/** A template's `for` directive: the loop's results, joined. */
export interface TemplateLoop {
  readonly kind: "templateLoop";
  readonly loop: ForExpression;
  readonly range: Range;
}

/** `(a)`, or a template that is only `${a}`. Both give the inner value as it is. */
interface Wrapped {
  readonly kind: "parentheses" | "interpolation";
  readonly inner: Expression;
  readonly range: Range;
}

/** Its use decides what a JSON string is: a template, plain text, or a native expression such as a type. */
export interface JsonString {
  readonly kind: "jsonString";
  /** With JSON's escapes decoded. */
  readonly text: string;
  readonly range: Range;
}

export interface JsonObject {
  readonly kind: "jsonObject";
  /** In source order, with duplicates. */
  readonly pairs: readonly JsonPair[];
  readonly range: Range;
}

export interface JsonPair extends Pair {
  readonly key: JsonString;
}

/** Stands where a syntax error was reported. Its value is unknown. */
interface Invalid {
  readonly kind: "invalid";
  readonly range: Range;
}

export function literal(value: Value, range: Range): Literal {
  return { kind: "literal", value, range };
}
