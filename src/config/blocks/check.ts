import { error } from "../../diagnostics/index.js";
import type { Block, BodySchema } from "../../hcl/index.js";
import type { Check } from "../module.js";
import { decodeConditions } from "./conditions.js";
import { blocksOf, type Decoding, nameLabel, singleBlock } from "./decoding.js";
import { decodeResource, type ResourceBlock } from "./resource.js";

const SCHEMA: BodySchema = { blocks: [{ type: "data", labels: ["type", "name"] }, { type: "assert" }] };

export function decodeCheck(block: Block, decoding: Decoding): { check: Check; data: ResourceBlock | undefined } {
  const { diagnostics } = decoding;
  const name = nameLabel(block, 0, diagnostics);
  const content = block.body.content(SCHEMA, diagnostics);
  if (blocksOf(content, "assert").length === 0) {
    diagnostics.push(error("Check without assertions", "Add at least one assert block.", block.headerRange));
  }
  const nested = singleBlock(content, "data", diagnostics);
  const data = nested && decodeResource(nested, "data", decoding, name);
  const assertions = decodeConditions(content, "assert", decoding) ?? [];
  return { check: { name, range: block.headerRange, data: data?.name, assertions }, data };
}
