import { type ProviderSource, type ResourceMode, type ResourceName, resourceName } from "../../addresses/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { type Block, type Body, type BodySchema, type Content, EMPTY_BODY } from "../../hcl/index.js";
import type { Lifecycle, ProviderReference, Resource } from "../module.js";
import { decodeConditions } from "./conditions.js";
import {
  blocksOf,
  type Decoding,
  named,
  nameLabel,
  overlay,
  refuseReserved,
  singleBlock,
  unlessEmpty,
} from "./decoding.js";
import { ESCAPE_BLOCK, overriddenBody, withEscaped } from "./layered-body.js";
import { completeLifecycle, decodeLifecycle, LIFECYCLE_SCHEMA, overrideLifecycle } from "./lifecycle.js";
import { completeProvisioners, decodeProvisioner, PROVISIONING_BLOCKS } from "./provisioner.js";
import { decodeDependsOn, decodeProviderReference, providerReference } from "./references.js";
import { decodeRepetition, overrideRepetition } from "./repetition.js";

/** A `resource`, `data` or `ephemeral` block. */
export interface ResourceBlock
  extends Pick<Resource, "name" | "range" | "body" | "check">,
    Partial<
      Pick<Resource, "provider" | "repetition" | "dependsOn" | "preconditions" | "postconditions" | "provisioners">
    > {
  readonly lifecycle: Partial<Lifecycle>;
  readonly connection: Body | undefined;
}

const ATTRIBUTES = named("count", "for_each", "provider", "depends_on");
const BLOCKS = [{ type: "lifecycle" }, { type: "locals" }, ESCAPE_BLOCK];
const SCHEMA: BodySchema = { attributes: ATTRIBUTES, blocks: BLOCKS };
const MANAGED_SCHEMA: BodySchema = { attributes: ATTRIBUTES, blocks: [...BLOCKS, ...PROVISIONING_BLOCKS] };

/** `check` names the block that a data source is nested in. */
export function decodeResource(block: Block, mode: ResourceMode, decoding: Decoding, check?: string): ResourceBlock {
  const { diagnostics } = decoding;
  const name = resourceName(mode, nameLabel(block, 0, diagnostics), nameLabel(block, 1, diagnostics));
  const content = block.body.partialContent(mode === "managed" ? MANAGED_SCHEMA : SCHEMA, diagnostics);
  refuseReserved(content, block, ["locals"], diagnostics);
  if (check !== undefined) refuseInCheck(content, diagnostics);

  const lifecycleBody = singleBlock(content, "lifecycle", diagnostics)?.body ?? EMPTY_BODY;
  const lifecycle = lifecycleBody.content(LIFECYCLE_SCHEMA, diagnostics);
  const provider = content.attributes.get("provider");
  return {
    name,
    range: block.headerRange,
    body: withEscaped(content, diagnostics),
    provider: provider && decodeProviderReference(provider.expression, diagnostics),
    repetition: decodeRepetition(content, lifecycle.attributes.get("enabled"), diagnostics),
    dependsOn: decodeDependsOn(content.attributes.get("depends_on"), decoding),
    lifecycle: decodeLifecycle(lifecycle, mode, decoding),
    preconditions: decodeConditions(lifecycle, "precondition", decoding),
    postconditions: decodeConditions(lifecycle, "postcondition", decoding),
    connection: singleBlock(content, "connection", diagnostics)?.body,
    provisioners: unlessEmpty(blocksOf(content, "provisioner").map((each) => decodeProvisioner(each, diagnostics))),
    check,
  };
}

export function overrideResource(base: ResourceBlock, top: ResourceBlock, diagnostics: Diagnostics): ResourceBlock {
  return {
    ...overlay(base, top),
    body: overriddenBody(base.body, top.body),
    repetition: overrideRepetition(base.repetition, top.repetition, diagnostics),
    lifecycle: overrideLifecycle(base.lifecycle, top.lifecycle),
  };
}

export function completeResource(
  block: ResourceBlock,
  sourceOf: (localName: string) => ProviderSource,
  diagnostics: Diagnostics,
): Resource {
  const provider = block.provider ?? impliedReference(block.name);
  return {
    name: block.name,
    range: block.range,
    body: block.body,
    provider,
    providerSource: sourceOf(provider.localName),
    repetition: block.repetition,
    dependsOn: block.dependsOn ?? [],
    preconditions: block.preconditions ?? [],
    postconditions: block.postconditions ?? [],
    lifecycle: completeLifecycle(block.lifecycle),
    provisioners: block.provisioners ? completeProvisioners(block.provisioners, block.connection, diagnostics) : [],
    check: block.check,
  };
}

/** The default configuration of the provider that a type starts with. */
export function impliedReference({ type }: ResourceName): ProviderReference {
  return providerReference(type.split("_", 1)[0] ?? type);
}

function refuseInCheck(content: Content, diagnostics: Diagnostics): void {
  const found = [
    ["count", content.attributes.get("count")?.nameRange],
    ["for_each", content.attributes.get("for_each")?.nameRange],
    ["a lifecycle block", blocksOf(content, "lifecycle")[0]?.headerRange],
  ] as const;
  for (const [what, range] of found) {
    const detail = `A data source inside a check block cannot have ${what}. Move it to the top level.`;
    if (range) diagnostics.push(error("Not allowed in a check block", detail, range));
  }
}
