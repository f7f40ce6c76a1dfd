import { NO_MARKS } from "../../values/index.js";
import { type Datum, isBlank, UNKNOWN } from "./datum.js";
import type { Differ } from "./members.js";
import { forcesHere, type Pair } from "./pair.js";
import type { Diff, Edit, HiddenDiff } from "./tree.js";

/** Compares with `differ`, unless the place is sensitive or not known yet: those are shown alike for every type. */
export function veiled(pair: Pair, differ: Differ, what: Hideable = "value"): Diff {
  return unlessSensitive(pair, (open) => unlessUnknown(open, differ), what);
}

type Hideable = "value" | "block";

export function unlessSensitive(pair: Pair, differ: Differ, what: Hideable = "value"): Diff {
  if (!pair.wasSensitive && !pair.isSensitive) return differ(pair);
  const inner = differ({ ...pair, wasSensitive: false, isSensitive: false, ignoreMarks: true, emptyIsNull: true });
  const hidden = hide(inner.edit, what, pair, forcesHere(pair));
  return pair.before === undefined && pair.after === undefined ? { ...hidden, edit: "keep" } : hidden;
}

export function unlessUnknown(pair: Pair, differ: Differ): Diff {
  if (pair.after?.kind !== "unknown") return differ(pair);
  const forces = forcesHere(pair);
  if (isBlank(pair.before)) return { kind: "unknown", edit: pair.before ? "keep" : "add", forces, before: undefined };
  const before = differ({ ...pair, after: undefined, named: true, emptyIsNull: true });
  return { kind: "unknown", edit: "change", forces, before: forces ? { ...before, forces: false } : before };
}

/** All that may be told of a sensitive part is its edit. A change of sensitivity alone is a change. */
export function hide(edit: Edit, what: Hideable, { wasSensitive, isSensitive }: Pair, forces: boolean): HiddenDiff {
  if (wasSensitive === isSensitive || edit === "add" || edit === "remove")
    return { kind: "hidden", what, edit, forces };
  const marking = { becomesSensitive: isSensitive, sameValue: edit === "keep" && what === "value" };
  return { kind: "hidden", what, edit: "change", forces, marking };
}

/** For an object with a schema that becomes unknown: each of its attributes is shown as becoming unknown too. */
export function withUnknownAttributes(pair: Pair, names: Iterable<string>, differ: Differ): Differ {
  if (pair.after?.kind !== "unknown") return differ;
  const entries = new Map(Array.from(names, (name) => [name, UNKNOWN]));
  const after: Datum = { kind: "object", entries, marks: NO_MARKS };
  return (inner) => differ({ ...inner, after });
}
