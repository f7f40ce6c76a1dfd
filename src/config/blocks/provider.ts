import { type Diagnostics, type Range, warning } from "../../diagnostics/index.js";
import type { Block, Body, BodySchema, Expression } from "../../hcl/index.js";
import { constantConstraint, constantString } from "./constants.js";
import { checkName, named, overlay, refuseReserved } from "./decoding.js";
import { ESCAPE_BLOCK, overriddenBody, withEscaped } from "./layered-body.js";
import { checkProviderName, misshapen } from "./references.js";

export interface ProviderConfigBlock {
  readonly localName: string;
  readonly alias: string | undefined;
  readonly version: string | undefined;
  readonly forEach: Expression | undefined;
  readonly body: Body;
  readonly range: Range;
}

const SCHEMA: BodySchema = {
  attributes: named("alias", "version", "for_each", "count", "depends_on", "source"),
  blocks: [{ type: "lifecycle" }, { type: "locals" }, ESCAPE_BLOCK],
};

export function decodeProvider(block: Block, diagnostics: Diagnostics): ProviderConfigBlock | undefined {
  const [localName = ""] = block.labels;
  const validName = checkProviderName(localName, block.headerRange, diagnostics);
  const content = block.body.partialContent(SCHEMA, diagnostics);
  refuseReserved(content, block, ["count", "depends_on", "source", "lifecycle", "locals"], diagnostics);

  const aliasArgument = content.attributes.get("alias");
  const alias = constantString(aliasArgument, diagnostics);
  if (aliasArgument && alias !== undefined) checkName(alias, aliasArgument.expression.range, diagnostics);
  const forEach = content.attributes.get("for_each")?.expression;
  if (forEach && !aliasArgument) {
    misshapen(forEach, "A provider's default configuration cannot be repeated. Give this block an alias.", diagnostics);
  }
  const versionArgument = content.attributes.get("version");
  if (versionArgument) {
    const detail = "Move this constraint to the provider's entry in required_providers.";
    diagnostics.push(warning("Outdated place for a version", detail, versionArgument.expression.range));
  }
  const version = constantConstraint(versionArgument, diagnostics);
  const body = withEscaped(content, diagnostics);
  if (!validName || (aliasArgument && alias === undefined)) return undefined;
  return { localName, alias, version, forEach, body, range: block.headerRange };
}

export function overrideProvider(base: ProviderConfigBlock, top: ProviderConfigBlock): ProviderConfigBlock {
  return { ...overlay(base, top), body: overriddenBody(base.body, top.body) };
}

export function setsNothing({ body, version, forEach }: ProviderConfigBlock): boolean {
  // An empty schema objects to anything at all, in either syntax.
  const objections: Diagnostics = [];
  body.content({}, objections);
  return objections.length === 0 && version === undefined && forEach === undefined;
}
