import { type Diagnostic, type Diagnostics, error } from "../../diagnostics/index.js";
import { parseNative } from "../../hcl/index.js";
import type { Value } from "../../values/index.js";
import type { ResourceNode } from "../graph/nodes.js";
import type { Declared, Subject } from "../objects/subject.js";
import { Halt } from "../walk/reporter.js";
import type { Walk } from "../walk/walk.js";
import { blockText, generatedFileName } from "./block-text.js";

/** Why the imports of a node without a resource block cannot go ahead. */
export function generationProblems({ address, imports }: ResourceNode, generateConfig: boolean): Diagnostic[] {
  const repeated = imports.find(({ forEach, to }) => forEach || to.key);
  if (generateConfig && !repeated) return [];
  const detail = repeated
    ? `Declare ${address}. A block with count or for_each cannot be generated.`
    : `Declare ${address}, or have it written for you with plan -generate-config-out=FILE.`;
  return [error("No resource block to import into", detail, (repeated ?? imports[0])?.to.range)];
}

/** The resource block for an object that has just been imported. */
export function generateBlock(subject: Subject, { node }: Declared, imported: Value): string {
  const problems: Diagnostics = [];
  const text = blockText(node.resource, subject.schema.block, imported, problems);
  subject.walk.run.reporter.add(problems, subject.key);
  if (text === undefined) throw new Halt();
  return text;
}

/** The instance as a generated block declares it. A plan keeps the text, and its apply reads the same. */
export function declaredBy(walk: Walk, instance: Declared, text: string): Declared {
  const { node, address } = instance;
  const problems: Diagnostics = [];
  const [block] = parseNative({ name: generatedFileName(address.text), text }, problems).blocks;
  walk.run.reporter.check(problems, address.text);
  if (!block) throw walk.run.reporter.halt(error("The plan is damaged", "Its generated block is empty."), address.text);
  const body = block.body.partialContent({ attributes: [{ name: "provider" }] }, problems).rest;
  return { ...instance, node: { ...node, resource: { ...node.resource, body, range: block.headerRange } } };
}
