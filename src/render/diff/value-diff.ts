import type { Type } from "../../values/index.js";
import { type Datum, fingerprint, type Look, lookOf } from "./datum.js";
import { emptyAsNull } from "./legacy.js";
import { allRelevant, everyIndexRelevant, membersByContent, membersByKey, membersInSequence } from "./members.js";
import { containerEdit, elementPair, entryPair, forcesHere, isUnset, named, type Pair } from "./pair.js";
import { type ContainerDiff, combinedEdit, type Diff, type Edit, type Member, type Shape } from "./tree.js";
import { unlessSensitive, unlessUnknown, veiled } from "./veils.js";

/** Compares two values of a type that the schema fixes. */
export function diffTyped(pair: Pair, type: Type): Diff {
  // Each layer may change whether an empty string counts as null.
  return unlessSensitive(emptyAsNull(pair), (open) =>
    unlessUnknown(emptyAsNull(open), (known) => diffKnown(emptyAsNull(known), type)),
  );
}

function diffKnown(pair: Pair, type: Type): Diff {
  switch (type.kind) {
    case "dynamic":
      return diffByLook(pair);
    case "string":
    case "number":
    case "bool":
      return diffPrimitive(pair, forcesHere(pair), type.kind === "string");
    case "map":
      return container("map", pair, membersByKey(pair, elementDiffer(type.element)));
    case "set":
      return container("set", pair, membersByContent(pair, elementDiffer(type.element)));
    case "list": {
      const holdsObjects = type.element.kind === "object";
      return container(
        "list",
        pair,
        membersInSequence(allRelevant(pair), elementDiffer(type.element), () => holdsObjects),
      );
    }
    case "tuple": {
      const members = type.elements.map((element, i) => ({
        key: undefined,
        diff: elementDiffer(element)(elementPair(pair, i, i)),
      }));
      return container("list", pair, members);
    }
    case "object":
      return container("object", pair, attributeMembers(pair, type.attributes, diffTyped));
  }
}

function elementDiffer(type: Type): (pair: Pair) => Diff {
  return (pair) => diffTyped(pair, type);
}

/** The attributes that are set on either side. */
export function attributeMembers<Schema>(
  parent: Pair,
  schemas: ReadonlyMap<string, Schema>,
  differ: (pair: Pair, schema: Schema) => Diff,
): Member[] {
  const members: Member[] = [];
  for (const [key, schema] of schemas) {
    const pair = entryPair(parent, key);
    if (isUnset(pair)) continue;
    members.push({ key, diff: differ(named(pair), schema) });
  }
  return members;
}

export function container(shape: Shape, pair: Pair, members: readonly Member[]): ContainerDiff {
  const edit = combinedEdit(containerEdit(pair), members);
  return { kind: "container", shape, members, edit, forces: forcesHere(pair) };
}

/** Compares two values by what they hold, where no schema fixes a type: a map looks like an object, a set like a list. */
export function diffUntyped(pair: Pair): Diff {
  // With no type to say otherwise, a null that becomes unknown is a new value.
  const isNew = pair.before?.kind === "null" && pair.after?.kind === "unknown";
  return veiled(isNew ? { ...pair, before: undefined } : pair, diffByLook);
}

/** Nothing here is noted as forcing a replacement, as in Terraform. */
function diffByLook(pair: Pair): Diff {
  const [was, is] = [lookOf(pair.before), lookOf(pair.after)];
  if (was === is || !pair.before || !pair.after) return diffAlike(pair, pair.before ? was : is);
  const before = diffAlike({ ...pair, after: undefined }, was);
  const after = diffAlike({ ...pair, before: undefined }, is);
  return { kind: "retyped", edit: "change", forces: false, before, after };
}

function diffAlike(pair: Pair, look: Look): Diff {
  if (look !== "sequence" && look !== "mapping") return diffPrimitive(pair, false, false);
  const diff =
    look === "mapping"
      ? container("object", pair, membersByKey(pair, diffUntyped))
      : container(
          "list",
          pair,
          membersInSequence(everyIndexRelevant(pair), diffUntyped, (element) => lookOf(element) === "mapping"),
        );
  return diff.forces ? { ...diff, forces: false } : diff;
}

function diffPrimitive({ before, after }: Pair, forces: boolean, isText: boolean): Diff {
  return { kind: "primitive", edit: primitiveEdit(before, after), forces, isText, before, after };
}

function primitiveEdit(before: Datum | undefined, after: Datum | undefined): Edit {
  if (before === after) return "keep";
  if (before === undefined) return "add";
  if (after === undefined) return "remove";
  return fingerprint(before) === fingerprint(after) ? "keep" : "change";
}
