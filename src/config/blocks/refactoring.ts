import { type Target, targetFromTraversal } from "../../addresses/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import type { Attribute, Block, BodySchema } from "../../hcl/index.js";
import type { Moved, Removed } from "../module.js";
import { constantBool } from "./constants.js";
import { blocksOf, named, singleBlock } from "./decoding.js";
import { completeProvisioners, decodeProvisioner, PROVISIONING_BLOCKS } from "./provisioner.js";
import { misshapen, staticTraversal } from "./references.js";

const FROM = { name: "from", required: true };
const MOVED_SCHEMA: BodySchema = { attributes: [FROM, { name: "to", required: true }] };
const REMOVED_SCHEMA: BodySchema = { attributes: [FROM], blocks: [{ type: "lifecycle" }, ...PROVISIONING_BLOCKS] };
const LIFECYCLE_SCHEMA: BodySchema = { attributes: named("destroy") };

export function decodeMoved(block: Block, diagnostics: Diagnostics): Moved | undefined {
  const { attributes } = block.body.content(MOVED_SCHEMA, diagnostics);
  const from = decodeTarget(attributes.get("from"), diagnostics);
  const to = decodeTarget(attributes.get("to"), diagnostics);
  if (!from || !to) return undefined;
  if (!from.resource === !to.resource) return { from, to, range: block.headerRange };
  const detail = `${from.text} cannot become ${to.text}: a module moves to a module, and a resource to a resource.`;
  diagnostics.push(error("Move between different kinds", detail, block.headerRange));
  return undefined;
}

export function decodeRemoved(block: Block, diagnostics: Diagnostics): Removed | undefined {
  const content = block.body.content(REMOVED_SCHEMA, diagnostics);
  const from = decodeRemovedTarget(content.attributes.get("from"), diagnostics);
  let destroy = true;
  for (const { body } of blocksOf(content, "lifecycle")) {
    const { attributes } = body.content(LIFECYCLE_SCHEMA, diagnostics);
    destroy = constantBool(attributes.get("destroy"), diagnostics) ?? destroy;
  }

  const connection = singleBlock(content, "connection", diagnostics)?.body;
  const written = blocksOf(content, "provisioner").map((each) => decodeProvisioner(each, diagnostics));
  const provisioners = completeProvisioners(written, connection, diagnostics);
  for (const { range } of provisioners.filter(({ when }) => when !== "destroy")) {
    const detail = "Nothing is created for a removed block, so its provisioners need when = destroy.";
    diagnostics.push(error("Provisioner would never run", detail, range));
  }
  if (from && !from.resource) {
    for (const { type, headerRange } of content.blocks.filter((each) => each.type !== "lifecycle")) {
      const detail = `A ${type} block belongs to a resource, and ${from.text} is a module.`;
      diagnostics.push(error("Not allowed for a removed module", detail, headerRange));
    }
  }
  return from && { from, destroy, provisioners, range: block.headerRange };
}

function decodeRemovedTarget(attribute: Attribute | undefined, diagnostics: Diagnostics): Target | undefined {
  const target = decodeTarget(attribute, diagnostics);
  if (!attribute || !target) return undefined;
  if (target.resource && target.resource.mode !== "managed") {
    const detail = "Only managed resources and modules need a removed block. For anything else, just delete its block.";
    return misshapen(attribute.expression, detail, diagnostics);
  }
  if (target.key !== undefined || target.modules.some(({ key }) => key !== undefined)) {
    return misshapen(attribute.expression, "A removed block covers every instance. Leave the keys out.", diagnostics);
  }
  return target;
}

function decodeTarget(attribute: Attribute | undefined, diagnostics: Diagnostics): Target | undefined {
  const traversal = attribute && staticTraversal(attribute.expression, diagnostics);
  return traversal && targetFromTraversal(traversal, diagnostics);
}
