import { type AddressPart, isProviderName } from "../../addresses/index.js";
import { type Diagnostics, error, type Range, warning } from "../../diagnostics/index.js";
import {
  type AccessStep,
  type Attribute,
  asList,
  asNative,
  asTraversal,
  type Expression,
  literal,
  parseTraversal,
  type Traversal,
} from "../../hcl/index.js";
import { quoteString } from "../../values/index.js";
import type { ProviderReference } from "../module.js";
import { type Decoding, notOverridable, unlessEmpty } from "./decoding.js";

// Meta-arguments hold references that are read for their form, and never evaluated.

/** Terraform 0.11 wrote these references and keywords in quotes. They still work, with a warning. */
export function unquoted(expression: Expression, diagnostics: Diagnostics): Expression {
  if (expression.kind !== "literal" || expression.value.kind !== "string") return expression;
  const { range, value } = expression;
  const traversal = parseTraversal({ name: range.file.name, text: value.value }, []);
  if (!traversal) return expression;
  diagnostics.push(warning("Outdated quotes", `Write ${value.value} here, without the quotes.`, range));
  return { ...traversal, range, rootRange: range, steps: traversal.steps.map((step) => ({ ...step, range })) };
}

export function staticList({ name, expression }: Attribute, diagnostics: Diagnostics): readonly Expression[] {
  const list = asList(expression);
  if (!list) misshapen(expression, `"${name}" must be a list that is written out in brackets.`, diagnostics);
  return list ?? [];
}

export function staticTraversal(expression: Expression, diagnostics: Diagnostics): Traversal | undefined {
  const traversal = asTraversal(expression);
  const detail = "Only a plain reference can stand here: names, and keys that are written out, with nothing computed.";
  return traversal ?? misshapen(expression, detail, diagnostics);
}

/** Reports an expression that has the wrong form, unless it is the parser's stand-in for one that it has reported. */
export function misshapen(expression: Expression, detail: string, diagnostics: Diagnostics): undefined {
  if (expression.kind !== "invalid") diagnostics.push(error("Expression not allowed here", detail, expression.range));
  return undefined;
}

export function decodeDependsOn(
  attribute: Attribute | undefined,
  { diagnostics, override }: Decoding,
): readonly Traversal[] | undefined {
  const items = attribute ? staticList(attribute, diagnostics) : [];
  const traversals = items.flatMap((item) => staticTraversal(unquoted(item, diagnostics), diagnostics) ?? []);
  if (!override) return unlessEmpty(traversals);
  if (traversals[0]) diagnostics.push(notOverridable("depends_on", traversals[0].range));
  return undefined;
}

/** A reference whose keys may be computed. */
export interface OpenReference {
  readonly root: string;
  readonly steps: readonly AccessStep[];
}

export function asOpenReference(expression: Expression): OpenReference | undefined {
  const native = asNative(expression);
  if (native?.kind !== "access") return native && asTraversal(native);
  const start = native.source;
  return start.kind === "traversal" ? { root: start.root, steps: [...start.steps, ...native.steps] } : undefined;
}

/** The names of a reference, each with the key that follows it. */
export function keyedParts(expression: Expression): AddressPart<Expression>[] | undefined {
  const reference = asOpenReference(expression);
  if (!reference) return undefined;
  const parts: AddressPart<Expression>[] = [{ name: reference.root, key: undefined }];
  for (const step of reference.steps) {
    if (step.kind === "attribute") {
      parts.push({ name: step.name, key: undefined });
      continue;
    }
    const last = parts.pop();
    if (!last || last.key || step.kind === "splat") return undefined;
    parts.push({ name: last.name, key: step.kind === "index" ? literal(step.key, step.range) : step.key });
  }
  return parts;
}

export function decodeProviderReference(
  expression: Expression,
  diagnostics: Diagnostics,
): ProviderReference | undefined {
  const plain = expression.kind === "bareKey" ? expression.traversal : unquoted(expression, diagnostics);
  const [name, alias, extra] = keyedParts(plain) ?? [];
  if (!name || name.key || extra) {
    return misshapen(
      expression,
      "Name a provider, and perhaps one of its aliases, as in aws or aws.west.",
      diagnostics,
    );
  }
  if (!checkProviderName(name.name, expression.range, diagnostics)) return undefined;
  return { ...providerReference(name.name, alias?.name), key: alias?.key, range: expression.range };
}

export function providerReference(localName: string, alias?: string): ProviderReference {
  const text = alias === undefined ? localName : `${localName}.${alias}`;
  return { localName, alias, text, key: undefined, range: undefined };
}

export function checkProviderName(name: string, range: Range, diagnostics: Diagnostics): boolean {
  if (isProviderName(name)) return true;
  const detail = `${quoteString(name)} cannot name a provider. Use lower-case letters and digits, with single dashes between them.`;
  diagnostics.push(error("Invalid provider name", detail, range));
  return false;
}
