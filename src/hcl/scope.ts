import type { Diagnostics } from "../diagnostics/index.js";
import type { Value } from "../values/index.js";
import type { Expression, Traversal } from "./expression.js";
import type { LanguageFunction } from "./function.js";

/**
 * What names mean to an expression. Evaluation is synchronous: a scope or function that must wait throws, and its
 * owner evaluates again later, so the evaluator lets every exception that it does not own pass through.
 */
export interface Scope {
  /**
   * Resolves the start of a traversal. On a mistake it reports why, and returns undefined. Neither `try` nor a branch
   * that is not taken hides what it reports, so it leaves steps that may fail for some values to the evaluator.
   */
  resolve(traversal: Traversal, diagnostics: Diagnostics): Resolution | undefined;
  readonly functions: FunctionTable;
  /** Where to keep this expression's result, if it will be the same in other scopes that give the same place. */
  sharedResults?(expression: Expression): Map<Expression, Value> | undefined;
}

export interface Resolution {
  readonly value: Value;
  /** How many steps led to `value`: one for `var.a.b`. The evaluator applies the rest. */
  readonly consumed: number;
}

/** A `Map` is one. Namespaced functions go by their whole name, such as `provider::aws::arn_parse`. */
export interface FunctionTable {
  get(name: string): LanguageFunction | undefined;
  /** The names to suggest for a misspelling. */
  keys(): Iterable<string>;
}

/** The table of a place where no function may be called. */
export const NO_FUNCTIONS: FunctionTable = new Map();

/** A scope in which these names hide those of the parent. */
export function scopeWith(parent: Scope, names: ReadonlyMap<string, Value>): Scope {
  return {
    functions: parent.functions,
    resolve(traversal, diagnostics) {
      const value = names.get(traversal.root);
      return value ? { value, consumed: 0 } : parent.resolve(traversal, diagnostics);
    },
  };
}
