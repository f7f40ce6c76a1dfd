import { addressShape } from "../../addresses/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import type { Block, BodySchema, Content, Expression } from "../../hcl/index.js";
import type { Import, ProviderReference } from "../module.js";
import { named } from "./decoding.js";
import { decodeProviderReference, keyedParts, misshapen } from "./references.js";

export interface ImportBlock extends Omit<Import, "provider" | "providerSource"> {
  readonly provider: ProviderReference | undefined;
}

const SCHEMA: BodySchema = {
  attributes: [{ name: "to", required: true }, ...named("id", "identity", "for_each", "provider")],
};

export function decodeImport(block: Block, diagnostics: Diagnostics): ImportBlock | undefined {
  const content = block.body.content(SCHEMA, diagnostics);
  const { attributes } = content;
  const destination = attributes.get("to");
  const to = destination && decodeDestination(destination.expression, diagnostics);
  const by = decodeLookup(content, block, diagnostics);
  const written = attributes.get("provider");
  const provider = written && decodeProviderReference(written.expression, diagnostics);
  if (written && to && to.modules.length > 0) {
    const detail = "A resource in a module gets its provider from the module call. Remove this argument.";
    diagnostics.push(error("Provider on an import into a module", detail, written.range));
  }
  return to && by && { to, by, forEach: attributes.get("for_each")?.expression, provider, range: block.headerRange };
}

function decodeDestination(expression: Expression, diagnostics: Diagnostics): Import["to"] | undefined {
  const parts = keyedParts(expression);
  const shape = parts && addressShape(parts);
  if (shape?.resource?.mode === "managed") return { ...shape, resource: shape.resource, range: expression.range };
  const detail = "Name an instance of a managed resource, as in aws_vpc.main or module.net.aws_subnet.zone[each.key].";
  return misshapen(expression, detail, diagnostics);
}

function decodeLookup({ attributes }: Content, block: Block, diagnostics: Diagnostics): Import["by"] | undefined {
  const id = attributes.get("id");
  const identity = attributes.get("identity");
  if (id && !identity) return { kind: "id", expression: id.expression };
  if (identity && !id) return { kind: "identity", expression: identity.expression };
  const detail = 'Set exactly one of "id" and "identity", to say which object to import.';
  diagnostics.push(error("Import needs one identifier", detail, identity?.nameRange ?? block.body.range));
  return undefined;
}
