import type { Diagnostics, Range } from "../../diagnostics/index.js";
import { DYNAMIC_UNKNOWN, type Marks, type Value } from "../../values/index.js";
import type { Expression } from "../expression.js";
import type { Mistake } from "../mistake.js";
import type { Scope } from "../scope.js";

/** Where a mistake is reported: the expression whose references explain it, and the loop variables that it sees. */
export interface Site {
  readonly expression: Expression;
  /** The slot of each. */
  readonly variables: ReadonlyMap<string, number>;
  readonly range: Range;
}

export interface Problem {
  readonly mistake: Mistake;
  readonly site: Site;
  readonly slots: readonly (Value | undefined)[];
  readonly enclosingMarks: Marks;
}

/** The state of one evaluation. */
export class Frame {
  readonly scope: Scope;
  /** For the scope's own errors, which stand even where a problem would be discarded. */
  readonly diagnostics: Diagnostics;
  /** Loop variables, and references that a loop has resolved already. */
  readonly slots: (Value | undefined)[] = [];
  readonly problems: Problem[] = [];
  /** The marks of the collections being iterated. Their elements do not carry them, but are just as secret. */
  enclosingMarks: Marks = 0;
  /** Set while a function such as `try` is watching for failure. */
  watched = false;

  constructor(scope: Scope, diagnostics: Diagnostics) {
    this.scope = scope;
    this.diagnostics = diagnostics;
  }

  /** Records a mistake, and gives the placeholder for the missing result. */
  fail(site: Site, mistake: Mistake): Value {
    const { enclosingMarks } = this;
    const shown = enclosingMarks ? mistake.withoutParticulars() : mistake;
    this.problems.push({ mistake: shown, site, slots: this.slots.slice(), enclosingMarks });
    return DYNAMIC_UNKNOWN;
  }

  /** A point to compare with or go back to. */
  checkpoint(): number {
    return this.problems.length;
  }

  failedSince(checkpoint: number): boolean {
    return this.problems.length > checkpoint;
  }

  /** Takes back the problems since a checkpoint. */
  withdraw(checkpoint: number): readonly Problem[] {
    return this.failedSince(checkpoint) ? this.problems.splice(checkpoint) : NO_PROBLEMS;
  }

  restore(problems: readonly Problem[]): void {
    for (const problem of problems) this.problems.push(problem);
  }

  /** Does work on the elements of a collection that has these marks. */
  inside<T>(marks: Marks, work: () => T): T {
    const outer = this.enclosingMarks;
    this.enclosingMarks |= marks;
    const result = work();
    this.enclosingMarks = outer;
    return result;
  }
}

const NO_PROBLEMS: readonly Problem[] = [];
