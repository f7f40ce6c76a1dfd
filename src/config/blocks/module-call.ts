import { type Diagnostics, error } from "../../diagnostics/index.js";
import {
  type Attribute,
  asPairs,
  type Block,
  type Body,
  type BodySchema,
  type Expression,
  type Traversal,
} from "../../hcl/index.js";
import type { Declaration, ProviderReference, Repetition } from "../module.js";
import {
  type Decoding,
  named,
  nameLabel,
  overlay,
  refuseReserved,
  repeated,
  singleBlock,
  unlessEmpty,
} from "./decoding.js";
import { ESCAPE_BLOCK, overriddenBody, withEscaped } from "./layered-body.js";
import { decodeDependsOn, decodeProviderReference, misshapen } from "./references.js";
import { decodeRepetition, overrideRepetition } from "./repetition.js";

export interface CallBlock extends Declaration {
  /** This and `version` may use variables, so they are evaluated wherever the calling module is itself called. */
  readonly source: Expression | undefined;
  readonly version: Expression | undefined;
  /** The arguments for the child's variables. */
  readonly body: Body;
  readonly repetition: Repetition | undefined;
  readonly dependsOn: readonly Traversal[] | undefined;
  readonly providers: readonly PassedProvider[] | undefined;
}

export interface PassedProvider {
  readonly inChild: ProviderReference;
  readonly inCaller: ProviderReference;
}

const SCHEMA: BodySchema = {
  attributes: named("source", "version", "count", "for_each", "depends_on", "providers"),
  blocks: [{ type: "lifecycle" }, { type: "locals" }, { type: "provider", labels: ["type"] }, ESCAPE_BLOCK],
};
const LIFECYCLE_SCHEMA: BodySchema = { attributes: named("enabled") };

export function decodeCall(block: Block, decoding: Decoding): CallBlock {
  const { diagnostics } = decoding;
  const name = nameLabel(block, 0, diagnostics);
  const content = block.body.partialContent(SCHEMA, diagnostics);
  refuseReserved(content, block, ["locals", "provider"], diagnostics);
  const { attributes } = content;
  if (!attributes.has("source") && !decoding.override) {
    const detail = `Say where module.${name} comes from, as in source = "./${name}".`;
    diagnostics.push(error("Module without a source", detail, block.body.range));
  }
  const lifecycle = singleBlock(content, "lifecycle", diagnostics)?.body.content(LIFECYCLE_SCHEMA, diagnostics);
  const providers = attributes.get("providers");
  return {
    name,
    range: block.headerRange,
    source: attributes.get("source")?.expression,
    version: attributes.get("version")?.expression,
    body: withEscaped(content, diagnostics),
    repetition: decodeRepetition(content, lifecycle?.attributes.get("enabled"), diagnostics),
    dependsOn: decodeDependsOn(attributes.get("depends_on"), decoding),
    providers: providers && unlessEmpty(decodePassedProviders(providers, diagnostics)),
  };
}

export function overrideCall(base: CallBlock, top: CallBlock, diagnostics: Diagnostics): CallBlock {
  return {
    ...overlay(base, top),
    body: overriddenBody(base.body, top.body),
    repetition: overrideRepetition(base.repetition, top.repetition, diagnostics),
  };
}

function decodePassedProviders({ expression }: Attribute, diagnostics: Diagnostics): PassedProvider[] {
  const pairs = asPairs(expression);
  if (!pairs) misshapen(expression, '"providers" must be written out, as in { aws = aws.west }.', diagnostics);
  const passed = new Map<string, PassedProvider>();
  for (const { key, value } of pairs ?? []) {
    const inChild = decodeProviderReference(key, diagnostics);
    const inCaller = decodeProviderReference(value, diagnostics);
    if (!inChild || !inCaller) continue;
    const first = passed.get(inChild.text)?.inChild.range;
    if (first) diagnostics.push(repeated(`The entry for ${inChild.text}`, first, key.range));
    else if (inChild.key) misshapen(key, "A child receives one instance, so its name takes no key.", diagnostics);
    else passed.set(inChild.text, { inChild, inCaller });
  }
  return [...passed.values()];
}
