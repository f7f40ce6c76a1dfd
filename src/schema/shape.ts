import { memoize, type ObjectType, objectType, sortedByKey, type Type } from "../values/index.js";
import type { AttributeSchema, BlockSchema, NestedAttributes, Nesting } from "./block-schema.js";
import { nestedBlockType } from "./implied-type.js";

/** The schema of one object: a block, or an element of a nested attribute. Walks over values treat both alike. */
export type Shape = BlockSchema | NestedAttributes;

/** One name in a shape. */
export interface Member {
  readonly name: string;
  readonly type: Type;
  /** Undefined for nested blocks. */
  readonly attribute: AttributeSchema | undefined;
  /** Undefined for a plain attribute. */
  readonly children: Children | undefined;
}

export interface Children {
  readonly nesting: Nesting;
  readonly shape: Shape;
}

export function isBlock(shape: Shape): shape is BlockSchema {
  return "blocks" in shape;
}

/** In bytewise order of name, like the entries of the shape's objects. */
export const membersOf: (shape: Shape) => ReadonlyMap<string, Member> = memoize(
  (shape: Shape): ReadonlyMap<string, Member> => {
    const members = new Map<string, Member>();
    for (const [name, nested] of isBlock(shape) ? shape.blocks : []) {
      const children = { nesting: nested.nesting, shape: nested.block };
      members.set(name, { name, type: nestedBlockType(nested), attribute: undefined, children });
    }
    for (const [name, attribute] of shape.attributes) {
      const children = attribute.nested && { nesting: attribute.nested.nesting, shape: attribute.nested };
      members.set(name, { name, type: attribute.type, attribute, children });
    }
    return sortedByKey(members);
  },
);

export const shapeType: (shape: Shape) => ObjectType = memoize(
  (shape: Shape): ObjectType => objectType([...membersOf(shape)].map(([name, { type }]) => [name, type])),
);

/**
 * Makes a cached search for the members that are, or hold at any depth, an attribute that passes a test. Schemas can
 * have many thousands of attributes, and a walk that follows only these members skips nearly all of them.
 */
export function membersLeadingTo(test: (attribute: AttributeSchema) => boolean | undefined): MemberSearch {
  const search: MemberSearch = memoize((shape: Shape): readonly Member[] =>
    [...membersOf(shape).values()].filter(
      ({ attribute, children }) => (attribute && test(attribute)) || (children && search(children.shape).length > 0),
    ),
  );
  return search;
}

export type MemberSearch = (shape: Shape) => readonly Member[];
