import type { Resource } from "../../config/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import type { Scope } from "../../hcl/index.js";
import { attributeAt, type BlockSchema, decodeBody, rangeAtPath } from "../../schema/index.js";
import { EPHEMERAL, formatPath, markedPaths, type Value } from "../../values/index.js";
import { bindingOf } from "../graph/nodes.js";
import type { Walk } from "../walk/walk.js";
import type { Declared } from "./subject.js";

/** The instance's arguments, with their marks. */
export function configOf(walk: Walk, { node, module, iteration, address }: Declared): Promise<Value> {
  const scope = walk.scope(module, { iteration });
  return walk.evaluate(address.text, (found) => decode(node.resource, bindingOf(node).schema.block, scope, found));
}

export async function verifyPreconditions(walk: Walk, { node, module, iteration, address }: Declared): Promise<void> {
  const rules = node.resource.preconditions;
  if (rules.length === 0) return;
  const complaint = { summary: "Precondition failed", severity: walk.settings.conditionSeverity };
  await walk.verify(node, address.text, rules, walk.scope(module, { iteration }), complaint);
}

export async function verifyPostconditions(
  walk: Walk,
  { node, module, iteration, address }: Declared,
  self: Value,
): Promise<void> {
  const rules = node.resource.postconditions;
  if (rules.length === 0) return;
  const complaint = { summary: "Postcondition failed", severity: walk.settings.conditionSeverity };
  await walk.verify(node, address.text, rules, walk.scope(module, { iteration, self }), complaint);
}

function decode({ name, body }: Resource, block: BlockSchema, scope: Scope, diagnostics: Diagnostics): Value {
  const config = decodeBody(body, block, scope, diagnostics);
  if (name.mode === "ephemeral") return config;
  for (const path of markedPaths(config, EPHEMERAL)) {
    if (path.some((_, depth) => attributeAt(block, path.slice(0, depth + 1))?.writeOnly)) continue;
    const detail = `${name.text}${formatPath(path)} would be stored in the state. Only a write-only argument can take an ephemeral value.`;
    diagnostics.push(error("Ephemeral value in a stored argument", detail, rangeAtPath(body, block, path)));
  }
  return config;
}
