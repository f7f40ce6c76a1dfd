import { type Diagnostics, error, type Range } from "../../diagnostics/index.js";
import { type Attribute, asKeyword, type Block, type Body, type BodySchema } from "../../hcl/index.js";
import type { Backend } from "../module.js";
import { constantConstraint, constantValue } from "./constants.js";
import { named } from "./decoding.js";
import { checkProviderName, misshapen } from "./references.js";
import { decodeRequiredProviders, type RequiredProvidersBlock } from "./required-providers.js";

/** What the `terraform` blocks of a file hold. */
export interface Settings {
  readonly requiredVersions: RequiredVersion[];
  readonly requiredProviders: RequiredProvidersBlock[];
  readonly providerMetas: ProviderMetaBlock[];
  readonly backends: Backend[];
}

interface RequiredVersion {
  readonly constraint: string;
  readonly range: Range;
}

export interface ProviderMetaBlock {
  readonly localName: string;
  readonly body: Body;
  readonly range: Range;
}

const SCHEMA: BodySchema = {
  attributes: named("required_version", "experiments", "language"),
  blocks: [
    { type: "backend", labels: ["type"] },
    { type: "cloud" },
    { type: "required_providers" },
    { type: "provider_meta", labels: ["provider"] },
    { type: "encryption" },
  ],
};

export function decodeSettings(block: Block, into: Settings, diagnostics: Diagnostics): void {
  const { attributes, blocks } = block.body.content(SCHEMA, diagnostics);
  const version = attributes.get("required_version");
  const constraint = constantConstraint(version, diagnostics);
  if (version && constraint !== undefined) into.requiredVersions.push({ constraint, range: version.range });
  checkLanguage(attributes, diagnostics);

  for (const nested of blocks) {
    const { type, labels, body, headerRange: range } = nested;
    if (type === "required_providers") into.requiredProviders.push(decodeRequiredProviders(nested, diagnostics));
    else if (type === "provider_meta") into.providerMetas.push(decodeProviderMeta(nested, diagnostics));
    else if (type === "encryption") {
      const detail =
        "Furrow cannot encrypt state and plan files as OpenTofu does, and will not write them in clear instead.";
      diagnostics.push(error("Unsupported encryption block", detail, range));
    } else into.backends.push({ type: labels[0] ?? type, body, range });
  }
}

function checkLanguage(attributes: ReadonlyMap<string, Attribute>, diagnostics: Diagnostics): void {
  const experiments = attributes.get("experiments");
  if (experiments) {
    const detail = "Furrow has no experimental language features. Remove this argument.";
    diagnostics.push(error("Unsupported experiments", detail, experiments.nameRange));
  }
  const edition = attributes.get("language")?.expression;
  if (edition && asKeyword(edition) !== "TF2021") {
    misshapen(edition, "The only edition of the language is TF2021, written without quotes.", diagnostics);
  }
}

function decodeProviderMeta({ labels, body, headerRange }: Block, diagnostics: Diagnostics): ProviderMetaBlock {
  const [localName = ""] = labels;
  checkProviderName(localName, headerRange, diagnostics);
  for (const { expression } of body.justAttributes(diagnostics).values()) constantValue(expression, diagnostics);
  return { localName, body, range: headerRange };
}
