import { isMapping, nullValue, type Path, type Value, valueAtPath, withMarks } from "../values/index.js";
import type { BlockSchema } from "./block-schema.js";
import { childrenOf, mapChildren, mapMembers, memberValue, stepsToChild } from "./nesting.js";
import { isBlock, membersLeadingTo, type Shape } from "./shape.js";

type Flag = "sensitive" | "writeOnly";

const LEADING_TO = {
  sensitive: membersLeadingTo((attribute) => attribute.sensitive),
  writeOnly: membersLeadingTo((attribute) => attribute.writeOnly),
};

export function containsSensitive(shape: Shape): boolean {
  return LEADING_TO.sensitive(shape).length > 0;
}

export function containsWriteOnly(shape: Shape): boolean {
  return LEADING_TO.writeOnly(shape).length > 0;
}

/** Where the schema makes a value sensitive, null or not. Such an attribute within a set gives the set's own path. */
export function sensitivePaths(block: BlockSchema, value: Value): Path[] {
  return flaggedPaths("sensitive", block, value, [], []);
}

/** Every write-only attribute of the objects that the value holds, null or not. */
export function writeOnlyPaths(block: BlockSchema, value: Value): Path[] {
  return flaggedPaths("writeOnly", block, value, [], []);
}

/** The write-only attributes that are not null. No object that a provider returns may have one. */
export function filledWriteOnlyPaths(block: BlockSchema, value: Value): Path[] {
  return writeOnlyPaths(block, value).filter((path) => valueAtPath(value, path)?.kind !== "null");
}

/** Nulls every write-only attribute. A null keeps the marks that the attribute itself had. */
export function withoutWriteOnly(shape: Shape, value: Value): Value {
  return mapMembers(value, LEADING_TO.writeOnly(shape), (held, { attribute, children }) => {
    if (attribute?.writeOnly) return held.kind === "null" ? held : withMarks(nullValue(held.type), held.marks);
    return children ? mapChildren(children, held, (child) => withoutWriteOnly(children.shape, child)) : held;
  });
}

function flaggedPaths(flag: Flag, shape: Shape, object: Value, base: Path, found: Path[]): Path[] {
  if (!isMapping(object)) return found;
  for (const member of LEADING_TO[flag](shape)) {
    const path: Path = [...base, { kind: "attribute", name: member.name }];
    const flagged = member.attribute?.[flag];
    if (flagged) found.push(path);
    // Terraform's states list flagged attributes inside a flagged one only where that one belongs to a block.
    if (!member.children || (flagged && !isBlock(shape))) continue;

    const { nesting, shape: inner } = member.children;
    const held = memberValue(object, member);
    if (held.kind === "set") {
      // The step to a set's element is the element, so a path through it would hold the secret.
      const holdsOne = (element: Value): boolean => flaggedPaths(flag, inner, element, [], []).length > 0;
      if (!flagged && held.elements.some(holdsOne)) found.push(path);
      continue;
    }
    for (const [key, child] of childrenOf(nesting, held)) {
      flaggedPaths(flag, inner, child, [...path, ...stepsToChild(held, key)], found);
    }
  }
  return found;
}
