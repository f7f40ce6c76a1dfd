import type { Configuration } from "../config/index.js";
import type { Probe } from "../engine/index.js";
import type { Attribute, Block, Expression } from "../hcl/index.js";
import type { ProviderSchemas } from "../schema/index.js";
import { bodyMembers } from "./shapes/body.js";
import { declaredMember } from "./shapes/declared.js";
import { MODES, schemaOf } from "./shapes/provider.js";
import { type Header, nameOf } from "./sources/symbols.js";

/** An expression as it is meant inside a top-level block, where `count` or `each` may exist. */
export function probeIn(top: Header | undefined, { module }: Configuration, expression: Expression): Probe {
  const name = top ? nameOf(top) : "";
  const owner = top?.type === "module" ? module.calls.get(top.labels[0] ?? "") : module.resources.get(name);
  return { expression, owner: owner && { name, repetition: owner.repetition } };
}

/** Whether what an argument is set to must be hidden, although its value may carry no mark. */
export function takesSecret(
  { name }: Attribute,
  blocks: readonly Block[],
  configuration: Configuration,
  schemas: ProviderSchemas,
): boolean {
  const [top] = blocks;
  // These hold credentials, and no schema says which.
  if (!top || top.type === "terraform" || blocks.some(({ type }) => type === "connection")) return true;
  if (top.type === "provider" && !schemaOf(top, configuration.module, schemas)) return true;
  if (name === "value" || name === "default") {
    if (blocks.length === 1 && declaredMember(configuration, nameOf(top))?.secret) return true;
  }
  if (!MODES.has(top.type) && !["provider", "module", "check"].includes(top.type)) return false;
  return [...blocks.map(({ type }) => type), name].some((inner, depth) =>
    bodyMembers(blocks.slice(0, depth), configuration, schemas).some(
      (member) => member.name === inner && member.secret,
    ),
  );
}
