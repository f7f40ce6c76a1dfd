import { displayProvider, impliedProvider, isProviderName, type ProviderSource } from "../../addresses/index.js";
import { type Diagnostics, error, type Range, warning } from "../../diagnostics/index.js";
import { repeated } from "../blocks/decoding.js";
import type { ConfigFile } from "../blocks/file.js";
import { overrideProvider, type ProviderConfigBlock, setsNothing } from "../blocks/provider.js";
import { providerReference } from "../blocks/references.js";
import { requirementsOn } from "../blocks/required-providers.js";
import type { ProviderMetaBlock } from "../blocks/settings.js";
import type { ProviderBlock, ProviderRequirement } from "../module.js";
import { collect, type Kind, mapValues } from "./collect.js";

const BLOCKS: Kind<ProviderConfigBlock> = {
  of: (file) => file.providers,
  key: ({ localName, alias }) => providerReference(localName, alias).text,
  prefix: "The provider configuration ",
  override: overrideProvider,
  // A default configuration exists even without a block.
  standsAlone: ({ alias }) => alias === undefined,
};

/** The providers of one module. Using a local name that `required_providers` lacks adds the requirement it implies. */
export class ModuleProviders {
  readonly requirements = new Map<string, ProviderRequirement>();
  readonly blocks: ReadonlyMap<string, ProviderBlock>;
  readonly metas = new Map<ProviderSource, ProviderMetaBlock>();
  readonly #localNames = new Map<ProviderSource, string>();
  readonly #registry: string;
  readonly #diagnostics: Diagnostics;

  constructor(files: readonly ConfigFile[], registry: string, diagnostics: Diagnostics) {
    this.#registry = registry;
    this.#diagnostics = diagnostics;
    for (const [localName, requirement] of declaredRequirements(files, registry, diagnostics)) {
      this.#require(localName, requirement, requirement.range);
    }
    this.blocks = mapValues(collect(files, BLOCKS, diagnostics), (block) => this.#completeBlock(block));
    for (const meta of files.flatMap((file) => (file.override ? [] : file.providerMetas))) {
      const source = this.sourceOf(meta.localName);
      const first = this.metas.get(source);
      if (first) diagnostics.push(repeated(`provider_meta for ${displayProvider(source)}`, first.range, meta.range));
      else this.metas.set(source, meta);
    }
  }

  sourceOf(localName: string): ProviderSource {
    return this.requirements.get(localName)?.source ?? impliedProvider(localName, this.#registry);
  }

  use(localName: string, range: Range): ProviderSource {
    const source = this.sourceOf(localName);
    if (this.requirements.has(localName)) return source;
    if (isProviderName(localName.toLowerCase())) {
      this.#require(localName, { source, constraints: [], configurationAliases: [], range: undefined }, range);
    } else {
      const detail = "This type does not start with a provider's name. Correct it, or add a provider argument.";
      this.#diagnostics.push(error("No provider for this type", detail, range));
    }
    return source;
  }

  #require(localName: string, requirement: ProviderRequirement, range: Range | undefined): void {
    const { source } = requirement;
    const other = this.#localNames.get(source);
    if (other !== undefined) {
      const detail = `"${localName}" and "${other}" both mean ${displayProvider(source)} in this module. Use one name.`;
      this.#diagnostics.push(warning("One provider under two names", detail, range));
    }
    this.#localNames.set(source, other ?? localName);
    this.requirements.set(localName, requirement);
  }

  #completeBlock(block: ProviderConfigBlock): ProviderBlock {
    const { localName, alias, version, forEach, body, range } = block;
    const source = this.use(localName, range);
    const requirement = this.requirements.get(localName);
    if (requirement && version !== undefined) {
      this.requirements.set(localName, { ...requirement, constraints: [...requirement.constraints, version] });
    }
    return { localName, alias, source, forEach, body, empty: setsNothing(block), range };
  }
}

/** There is one `required_providers` block at most, and override files replace its entries one by one. */
function declaredRequirements(
  files: readonly ConfigFile[],
  registry: string,
  diagnostics: Diagnostics,
): Map<string, ProviderRequirement> {
  const declared = new Map<string, ProviderRequirement>();
  let first: Range | undefined;
  for (const file of files) {
    for (const block of file.requiredProviders) {
      const { range } = block;
      if (first && !file.override) diagnostics.push(repeated('A "required_providers" block', first, range));
      first ??= range;
      for (const [localName, requirement] of requirementsOn(registry, block)) declared.set(localName, requirement);
    }
  }
  return declared;
}
