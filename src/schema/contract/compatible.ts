import {
  conformsTo,
  couldBecome,
  describeType,
  identical,
  isMapping,
  isSequence,
  markedPaths,
  type Path,
  quoteString,
  SENSITIVE,
  type SetValue,
  unmarkedDeep,
  type Value,
} from "../../values/index.js";
import type { BlockSchema } from "../block-schema.js";
import {
  type ChildKey,
  childAt,
  childCount,
  childrenOf,
  elementsOf,
  isSingular,
  memberValue,
  stepsToChild,
} from "../nesting.js";
import { type Children, membersOf, type Shape } from "../shape.js";
import { Findings, type Problem, type Show } from "./findings.js";
import { findUnpaired } from "./set-pairing.js";

/**
 * Where a later object goes back on a planned one: the final plan on the saved one, or the result on the final plan.
 * What was known must stay, and what was unknown may become anything that its type and refinements allow. The values
 * conform to the block's type and have no marks: `hidden` says where they had the sensitive one.
 */
export function compatibilityProblems(
  block: BlockSchema,
  planned: Value,
  actual: Value,
  hidden: readonly Path[],
): Problem[] {
  const findings = Findings.about(block, [planned, actual], hidden);
  new Comparison(findings).object(block, planned, actual, []);
  return findings.problems;
}

/** The same for a value without a schema, such as an output. It may have marks, and what is sensitive is not shown. */
export function valueCompatibilityProblems(planned: Value, actual: Value): Problem[] {
  const findings = new Findings(() => markedPaths(planned, SENSITIVE).concat(markedPaths(actual, SENSITIVE)));
  new Comparison(findings).value(unmarkedDeep(planned), unmarkedDeep(actual), []);
  return findings.problems;
}

type Compare = (comparison: Comparison, planned: Value, actual: Value) => void;

class Comparison {
  /** Undefined for a trial, which only asks whether two elements of sets could be the same one. */
  readonly #findings: Findings | undefined;
  #failed = false;

  constructor(findings?: Findings) {
    this.#findings = findings;
  }

  object(shape: Shape, planned: Value, actual: Value, path: Path): void {
    if (planned.kind === "null" || actual.kind === "null") {
      if (planned.kind !== "null") this.#fail(path, () => "it was in the plan, but is now missing");
      if (actual.kind !== "null") this.#fail(path, () => "it was not in the plan, but now exists");
      return;
    }
    for (const member of membersOf(shape).values()) {
      const before = memberValue(planned, member);
      const after = memberValue(actual, member);
      if (before.whollyKnown && identical(before, after)) continue;
      const inner: Path = [...path, { kind: "attribute", name: member.name }];
      if (member.attribute || !member.children) this.value(before, after, inner);
      else this.#blocks(member.children, before, after, inner);
      if (this.#failed && !this.#findings) return;
    }
  }

  value(planned: Value, actual: Value, path: Path): void {
    if (conformsTo(actual.type, planned.type)) {
      this.#content(planned, actual, path);
      return;
    }
    const [before, after] = [describeType(planned.type), describeType(actual.type)];
    this.#fail(path, () =>
      before === after ? `this ${before} changed type` : `its type went from ${before} to ${after}`,
    );
  }

  /** The type of `actual` conforms to that of `planned`, and so do those of their elements. */
  #content(planned: Value, actual: Value, path: Path): void {
    // Without a type, not even a null is binding.
    if (planned.kind === "null" && planned.type.kind === "dynamic") return;
    if (planned.kind === "unknown") {
      if (couldBecome(planned, actual)) return;
      this.#fail(path, (show) => `it is now ${show(actual)}, which the plan had already ruled out`);
    } else if (planned.kind === "set" && actual.kind === "set") {
      this.#set(planned, actual, path, (trial, before, after) => trial.#content(before, after, path));
    } else if (planned.kind === actual.kind && (isSequence(planned) || isMapping(planned))) {
      this.#keys(planned, actual, path);
      for (const [key, before] of elementsOf(planned)) {
        const after = childAt(actual, key);
        if (after && !(before.whollyKnown && identical(before, after))) {
          this.#content(before, after, [...path, ...stepsToChild(planned, key)]);
        }
      }
    } else if (!(planned.kind === "null" && actual.kind === "null") && !identical(planned, actual)) {
      this.#fail(path, (show) => `it was planned as ${show(planned)}, but is now ${show(actual)}`);
    }
  }

  #blocks({ nesting, shape }: Children, planned: Value, actual: Value, path: Path): void {
    // A dynamic block with an unknown for_each may yet give any number of blocks.
    if (planned.kind === "unknown") return;
    if (isSingular(nesting)) {
      this.object(shape, planned, actual, path);
      return;
    }
    if (planned.kind === "null" || actual.kind === "null" || actual.kind === "unknown") return;
    if (planned.kind === "set" && actual.kind === "set") {
      this.#set(planned, actual, path, (trial, before, after) => trial.object(shape, before, after, path));
      return;
    }

    if (planned.kind === "object") {
      this.#keys(planned, actual, path);
    } else if (childCount(planned) !== childCount(actual)) {
      this.#fail(path, () => countChange(planned, actual));
      return;
    }
    for (const [key, before] of childrenOf(nesting, planned)) {
      const after = childAt(actual, key);
      if (after) this.object(shape, before, after, [...path, ...stepsToChild(planned, key)]);
    }
  }

  #keys(planned: Value, actual: Value, path: Path): void {
    if (isSequence(planned)) {
      if (childCount(planned) !== childCount(actual)) this.#fail(path, () => countChange(planned, actual));
      return;
    }
    const lost = keyOnlyIn(planned, actual);
    if (lost !== undefined) this.#fail(path, () => `the planned key ${quoteString(String(lost))} is now missing`);
    const gained = keyOnlyIn(actual, planned);
    if (gained !== undefined) this.#fail(path, () => `the key ${quoteString(String(gained))} was not in the plan`);
  }

  /** Unknown elements may prove equal, so a set can shrink, but never grow. */
  #set(planned: SetValue, actual: SetValue, path: Path, compare: Compare): void {
    const unpaired = findUnpaired(planned.elements, actual.elements, (before, after) => {
      const trial = new Comparison();
      compare(trial, before, after);
      return !trial.#failed;
    });
    if (unpaired?.side === "planned") {
      this.#fail(path, (show) => `the set no longer has the planned element ${show(unpaired.element)}`);
    } else if (unpaired) {
      this.#fail(path, (show) => `the set has an element that was not planned: ${show(unpaired.element)}`);
    } else if (actual.elements.length > planned.elements.length) {
      this.#fail(path, () => countChange(planned, actual));
    }
  }

  #fail(path: Path, describe: (show: Show) => string): void {
    this.#failed = true;
    this.#findings?.add(path, describe);
  }
}

function keyOnlyIn(value: Value, other: Value): ChildKey {
  for (const [key] of elementsOf(value)) if (!childAt(other, key)) return key;
  return undefined;
}

function countChange(planned: Value, actual: Value): string {
  return `the plan had ${childCount(planned)} of these, but there are now ${childCount(actual)}`;
}
