import { error } from "../../diagnostics/index.js";
import type { Block, BodySchema } from "../../hcl/index.js";
import type { Declaration, Output } from "../module.js";
import { decodeConditions } from "./conditions.js";
import { constantBool, constantString } from "./constants.js";
import { blocksOf, type Decoding, named, nameLabel } from "./decoding.js";
import { decodeDependsOn } from "./references.js";
import { decodeType } from "./variable.js";

export type OutputBlock = Declaration & Partial<Output>;

const OPTIONAL = named("type", "description", "sensitive", "ephemeral", "deprecated", "depends_on");
const BLOCKS = [{ type: "precondition" }, { type: "postcondition" }];
const SCHEMA: BodySchema = { attributes: [{ name: "value", required: true }, ...OPTIONAL], blocks: BLOCKS };
const OVERRIDE_SCHEMA: BodySchema = { attributes: [{ name: "value" }, ...OPTIONAL], blocks: BLOCKS };

export function decodeOutput(block: Block, decoding: Decoding): OutputBlock {
  const { diagnostics } = decoding;
  const name = nameLabel(block, 0, diagnostics);
  const content = block.body.content(decoding.override ? OVERRIDE_SCHEMA : SCHEMA, diagnostics);
  for (const { typeRange } of blocksOf(content, "postcondition")) {
    diagnostics.push(error("Postcondition on an output", "An output can only have precondition blocks.", typeRange));
  }
  const { attributes } = content;
  const type = attributes.get("type");
  return {
    name,
    range: block.headerRange,
    expression: attributes.get("value")?.expression,
    constraint: type && decodeType(type.expression, decoding),
    sensitive: constantBool(attributes.get("sensitive"), diagnostics),
    ephemeral: constantBool(attributes.get("ephemeral"), diagnostics),
    description: constantString(attributes.get("description"), diagnostics),
    deprecated: constantString(attributes.get("deprecated"), diagnostics),
    dependsOn: decodeDependsOn(attributes.get("depends_on"), decoding),
    preconditions: decodeConditions(content, "precondition", decoding),
  };
}

export function completeOutput(block: OutputBlock): Output {
  return {
    name: block.name,
    range: block.range,
    expression: block.expression ?? { kind: "invalid", range: block.range },
    constraint: block.constraint,
    sensitive: block.sensitive ?? false,
    ephemeral: block.ephemeral ?? false,
    description: block.description,
    deprecated: block.deprecated,
    dependsOn: block.dependsOn ?? [],
    preconditions: block.preconditions ?? [],
  };
}
