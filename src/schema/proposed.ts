import {
  equalityKey,
  hasDynamic,
  identical,
  isMapping,
  isSequence,
  nullValue,
  objectValue,
  unknownValue,
  type Value,
} from "../values/index.js";
import type { BlockSchema } from "./block-schema.js";
import { groupBy } from "./group-by.js";
import { impliedType } from "./implied-type.js";
import { childAt, childrenOf, mapChildren, mapMembers, memberValue } from "./nesting.js";
import { type Children, type Member, membersLeadingTo, membersOf, type Shape, shapeType } from "./shape.js";

/**
 * What the provider is asked to plan from: the configuration, with the prior value in each computed attribute that it
 * leaves null. On a create these stay null, and the provider decides which become unknown. No value has marks.
 */
export function proposedObject(block: BlockSchema, prior: Value, config: Value): Value {
  return isMapping(config) ? mergeObject(block, prior, config) : prior;
}

/** What a data source will hold once it is read: the configuration, with computed attributes unknown. */
export function plannedDataObject(block: BlockSchema, config: Value): Value {
  return proposedObject(block, unknownValue(impliedType(block)), config);
}

const leadingToComputed = membersLeadingTo((attribute) => attribute.computed);

function mergeObject(shape: Shape, prior: Value, config: Value): Value {
  const members = membersOf(shape);
  if (config.kind === "unknown") {
    // Providers get an unknown element of a nested attribute as an object of unknowns.
    return objectValue([...members].map(([name, member]) => [name, memberValue(config, member)]));
  }
  if (prior.kind === "null" && config.whollyKnown && !hasDynamic(shapeType(shape))) return config;
  return mapMembers(config, config.whollyKnown ? leadingToComputed(shape) : members.values(), (configured, member) =>
    mergeMember(member, memberValue(prior, member), configured),
  );
}

function mergeMember({ attribute, children }: Member, prior: Value, config: Value): Value {
  if (config.kind === "null") {
    if (!attribute?.computed) return config;
    // What only a configuration can set shows that this attribute was configured, and so has now been removed.
    return attribute.optional && children && holdsConfiguredValue(children, prior) ? config : prior;
  }
  return children && config.kind !== "unknown" ? mergeChildren(children, prior, config) : config;
}

function mergeChildren(children: Children, prior: Value, config: Value): Value {
  const { nesting, shape } = children;
  if (nesting === "set") {
    const claim = priorElements(shape, prior);
    return mapChildren(children, config, (child) => mergeObject(shape, claim(child), child));
  }
  return mapChildren(children, config, (child, key) => {
    // An unknown list may have any index, but an unknown map or set is taken to have nothing.
    const counterpart = prior.kind === "unknown" && nesting === "list" ? prior : childAt(prior, key);
    return counterpart ? mergeObject(shape, counterpart, child) : child;
  });
}

function holdsConfiguredValue({ nesting, shape }: Children, value: Value): boolean {
  for (const [, child] of childrenOf(nesting, value)) {
    if (!isMapping(child)) continue;
    for (const member of membersOf(shape).values()) {
      const held = memberValue(child, member);
      if (held.kind === "null") continue;
      if (!member.attribute?.computed || (member.children && holdsConfiguredValue(member.children, held))) return true;
    }
  }
  return false;
}

/** Returns a function that hands out each prior element at most once, to a configured one that it could stem from. */
function priorElements(shape: Shape, prior: Value): (configured: Value) => Value {
  const none = nullValue(shapeType(shape));
  if (!isSequence(prior) || prior.elements.length === 0) return () => none;

  // Only elements that agree in what the provider cannot change can pair, which keeps the search linear.
  const fixed = [...membersOf(shape).values()].filter(({ attribute, children }) => !children && !attribute?.computed);
  const keyOf = (element: Value): string => fixed.map((member) => equalityKey(memberValue(element, member))).join();
  const unclaimed = groupBy(prior.elements, keyOf);
  return (configured: Value): Value => {
    const candidates = unclaimed.get(keyOf(configured)) ?? [];
    const index = candidates.findIndex((candidate) => couldStemFrom(shape, candidate, configured));
    return (index < 0 ? undefined : candidates.splice(index, 1)[0]) ?? none;
  };
}

/** Whether all that the prior object holds is either configured so, or computed and not configured. */
function couldStemFrom(shape: Shape, prior: Value, config: Value): boolean {
  if (!isMapping(prior)) return true;
  if (config.kind === "null") return false;
  for (const member of membersOf(shape).values()) {
    const held = memberValue(prior, member);
    const configured = memberValue(config, member);
    if (identical(held, configured)) continue;
    // As in Terraform, a set within the element must be equal even if it is computed.
    if (member.type.kind === "set") return false;
    if (!member.children) {
      if (member.attribute?.computed && configured.kind === "null") continue;
      return false;
    }
    for (const [key, child] of childrenOf(member.children.nesting, held)) {
      const counterpart = configured.kind === "unknown" ? configured : childAt(configured, key);
      if (!counterpart || !couldStemFrom(member.children.shape, child, counterpart)) return false;
    }
  }
  return true;
}
