import { identical, lengthBounds, nullValue, type Path, quoteString, type Value } from "../../values/index.js";
import type { AttributeSchema, BlockSchema } from "../block-schema.js";
import { childAt, childCount, childrenOf, isSingular, memberValue, stepsToChild } from "../nesting.js";
import { type Children, isBlock, membersOf, type Shape, shapeType } from "../shape.js";
import { Findings, type Problem } from "./findings.js";

/**
 * Where a provider's plan departs from the configuration. It may keep a prior value in place of a configured one, and
 * choose what is computed and not configured; blocks are the configuration's alone. The values conform to the block's
 * type and have no marks: `hidden` says where they had the sensitive one.
 */
export function planProblems(
  block: BlockSchema,
  prior: Value,
  config: Value,
  planned: Value,
  hidden: readonly Path[],
): Problem[] {
  const findings = Findings.about(block, [prior, config, planned], hidden);
  const root = { prior, config, planned, path: [], findings };
  if (bothExist(root)) checkObject(block, root);
  return findings.problems;
}

/** The three values at one path. */
interface Site {
  readonly prior: Value;
  readonly config: Value;
  readonly planned: Value;
  readonly path: Path;
  readonly findings: Findings;
}

function checkObject(shape: Shape, parent: Site): void {
  for (const member of membersOf(shape).values()) {
    const config = memberValue(parent.config, member);
    const planned = memberValue(parent.planned, member);
    if (identical(planned, config)) continue;

    const path: Path = [...parent.path, { kind: "attribute", name: member.name }];
    const site = { prior: memberValue(parent.prior, member), config, planned, path, findings: parent.findings };
    if (member.attribute) checkAttribute(member.attribute, member.children, site);
    else if (member.children) checkBlocks(member.children, site);
  }
}

function checkAttribute(attribute: AttributeSchema, children: Children | undefined, site: Site): void {
  const { prior, config, planned, path, findings } = site;
  if (config.kind !== "null" && prior.kind !== "null" && identical(planned, prior)) return;

  if (attribute.writeOnly) {
    if (planned.kind !== "null") report(site, "it is write-only, so the plan must leave it null");
  } else if (attribute.computed && (config.kind === "null" || !attribute.optional)) {
    // The provider's to choose. Where it is not optional, `ignore_changes` alone can have put a value in the config.
  } else if (config.kind === "null" && planned.kind !== "null") {
    findings.add(path, (show) => `it is neither configured nor computed, but the plan has ${show(planned)}`);
  } else if (children) {
    checkNestedAttribute(children, site);
  } else {
    findings.add(path, (show) => {
      const before = prior.kind === "null" ? "" : ` and was ${show(prior)}`;
      return `it is configured as ${show(config)}${before}, but the plan has ${show(planned)}`;
    });
  }
}

function checkNestedAttribute(children: Children, site: Site): void {
  if (!bothExist(site)) return;
  const { config, planned } = site;
  if (planned.kind === "unknown") {
    report(site, "it is configured, but the plan leaves it unknown");
  } else if (children.nesting === "set") {
    // Nothing says which planned element stands for which configured one.
    const [given, wanted] = [lengthBounds(planned), lengthBounds(config)];
    if (given.min > wanted.max || given.max < wanted.min) reportCount(site);
  } else if (config.kind === "unknown" && !isSingular(children.nesting)) {
    report(site, "the configuration leaves it unknown, so the plan must too");
  } else {
    checkPairs(children, site);
  }
}

function checkBlocks(children: Children, site: Site): void {
  const { config, planned } = site;
  if (config.kind === "unknown") {
    report(site, "a dynamic block leaves these blocks unknown, so the plan must too");
  } else if (planned.kind === "unknown") {
    report(site, UNKNOWN_BLOCK);
  } else if (planned.kind === "null" && !isSingular(children.nesting)) {
    report(site, "the plan has null, where no blocks would be an empty collection");
  } else if (planned.kind === "set") {
    if (planned.elements.some((element) => element.kind === "unknown")) report(site, UNKNOWN_BLOCK);
  } else {
    checkPairs(children, site);
  }
}

const UNKNOWN_BLOCK = "the plan leaves a block unknown, though only its attributes may be";

/** Checks each planned object against the configured one with the same index or key. */
function checkPairs({ nesting, shape }: Children, site: Site): void {
  if (!isSingular(nesting) && childCount(site.planned) !== childCount(site.config)) {
    reportCount(site);
    return;
  }
  for (const [key, planned] of childrenOf(nesting, site.planned)) {
    const config = childAt(site.config, key);
    if (!config) {
      report(site, `the plan has the key ${quoteString(String(key))}, which is not configured`);
      continue;
    }
    const prior = childAt(site.prior, key) ?? nullValue(shapeType(shape));
    const child = { ...site, prior, config, planned, path: [...site.path, ...stepsToChild(site.planned, key)] };
    if (isBlock(shape) && planned.kind === "unknown") report(child, UNKNOWN_BLOCK);
    else if (!isBlock(shape) || bothExist(child)) checkObject(shape, child);
  }
}

/** Reports a null on one side only. */
function bothExist(site: Site): boolean {
  const configured = site.config.kind !== "null";
  const planned = site.planned.kind !== "null";
  if (configured && !planned) report(site, "it is configured, but missing from the plan");
  if (planned && !configured) report(site, "it is in the plan, but not configured");
  return configured && planned;
}

function reportCount(site: Site): void {
  const configured = site.config.kind === "unknown" ? "another number" : childCount(site.config);
  report(site, `the plan has ${childCount(site.planned)} of these, but the configuration has ${configured}`);
}

function report({ path, findings }: Site, message: string): void {
  findings.add(path, () => message);
}
