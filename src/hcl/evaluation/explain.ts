import { type Diagnostic, error, type ReferenceValue } from "../../diagnostics/index.js";
import {
  describeTypeWithArticle,
  formatPath,
  isMapping,
  isPrimitiveType,
  isSensitive,
  isSequence,
  type MappingValue,
  quoteString,
  type SequenceValue,
  type Value,
  withMarks,
} from "../../values/index.js";
import type { Expression, Traversal } from "../expression.js";
import { Mistake } from "../mistake.js";
import { traversalsOf } from "../references.js";
import { type Scope, scopeWith } from "../scope.js";
import type { Problem, Site } from "./frame.js";
import { takeStep } from "./steps.js";

const MAX_SHOWN_LENGTH = 100;
const MAX_SHOWN_REFERENCES = 20;

/** Turns problems into diagnostics, in source order. A loop that fails on many elements reports the first. */
export function explain(problems: readonly Problem[], scope: Scope): Diagnostic[] {
  const firsts = new Map<string, Problem>();
  for (const problem of problems) {
    const { start, end } = problem.site.range;
    const key = `${start} ${end} ${problem.mistake.summary}`;
    if (!firsts.has(key)) firsts.set(key, problem);
  }
  const ordered = [...firsts.values()].sort((a, b) => a.site.range.start - b.site.range.start);
  return ordered.map((problem) => {
    const { mistake, site } = problem;
    const values = describeReferences(site.expression, scopeWith(scope, loopVariables(site, problem)));
    return { ...error(mistake.summary, mistake.describe(), site.range), ...(values.length > 0 && { values }) };
  });
}

/** What the references in an expression hold, each as far as its steps lead. Of a marked value it says only that. */
export function describeReferences(expression: Expression, scope: Scope): ReferenceValue[] {
  const described = new Map<string, ReferenceValue>();
  for (const traversal of traversalsOf(expression)) {
    if (described.size === MAX_SHOWN_REFERENCES) break;
    const description = describeReference(traversal, scope);
    if (description) described.set(description.reference, description);
  }
  return [...described.values()];
}

function loopVariables(site: Site, { slots, enclosingMarks }: Problem): ReadonlyMap<string, Value> {
  const values = new Map<string, Value>();
  for (const [name, slot] of site.variables) {
    const value = slots[slot];
    if (value) values.set(name, withMarks(value, enclosingMarks));
  }
  return values;
}

function describeReference(traversal: Traversal, scope: Scope): ReferenceValue | undefined {
  const resolution = scope.resolve(traversal, []);
  if (!resolution) return undefined;
  let { value, consumed } = resolution;
  for (const step of traversal.steps.slice(consumed)) {
    const next = takeStep(value, step);
    if (next instanceof Mistake) break;
    value = next;
    consumed++;
  }
  const reference = traversal.root + formatPath(traversal.steps.slice(0, consumed));
  return { reference, statement: `is ${describeValue(value)}` };
}

function describeValue(value: Value): string {
  if (value.marks) return isSensitive(value) ? "sensitive" : "ephemeral";
  if (isSequence(value) || isMapping(value)) return describeContainer(value);
  switch (value.kind) {
    case "null":
      return "null";
    case "unknown":
      return value.type.kind === "dynamic" ? "not known yet" : `${describeTypeWithArticle(value.type)}, not known yet`;
    case "string":
      return abridged(value.value, quoteString);
    default:
      return abridged(value.value.toString(), String);
  }
}

function abridged(text: string, show: (text: string) => string): string {
  if (text.length <= MAX_SHOWN_LENGTH) return show(text);
  return `${show(text.slice(0, MAX_SHOWN_LENGTH).replace(/\p{Surrogate}$/u, ""))}...`;
}

function describeContainer(value: SequenceValue | MappingValue): string {
  const count = isSequence(value) ? value.elements.length : value.entries.size;
  if (count === 0) return `an empty ${value.kind}`;
  const counted = (noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
  if (value.kind === "object") return `an object with ${counted("attribute")}`;
  if (value.kind === "tuple") return `a tuple of ${counted("element")}`;
  const { element } = value.type;
  return `a ${value.kind} of ${counted(isPrimitiveType(element) || element.kind === "object" ? element.kind : "element")}`;
}
