import { type ProviderConfigAddress, type ProviderSource, providerConfig } from "../../addresses/index.js";
import type { Configuration, ProviderBlock, ProviderReference, Resource } from "../../config/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { cached } from "../../values/index.js";
import type { ProviderChoice, ProviderNode } from "./nodes.js";

/** A module with the way back to the root. */
export interface Placement {
  readonly configuration: Configuration;
  readonly caller: { readonly placement: Placement; readonly callName: string } | undefined;
}

/** The provider configurations of a graph, and which of them each resource gets. */
export class ProviderNodes {
  readonly byAddress = new Map<string, ProviderNode>();

  constructor(private readonly root: Configuration) {}

  /** Adds a module's `provider` blocks, but for empty ones that only stand in for what the caller passes. */
  declare(placement: Placement): ProviderNode[] {
    return [...placement.configuration.module.providers.values()]
      .filter((block) => !(block.empty && passedBy(placement, block.source, block.alias)))
      .map((block) => this.add(placement.configuration, block.source, block));
  }

  /** The module's own block, or else the one passed to it, or else the one that it inherits. */
  choose(resource: Resource, from: Placement, diagnostics: Diagnostics): ProviderChoice | undefined {
    const source = resource.providerSource;
    let { alias } = resource.provider;
    let key: ProviderChoice["key"] = resource.provider.key && { expression: resource.provider.key, call: undefined };
    for (let placement: Placement | undefined = from; placement; placement = placement.caller?.placement) {
      const node = this.find(providerConfig(placement.configuration.path, source, alias));
      if (node) return checkedChoice({ node, key }, resource, diagnostics);
      const passed = passedBy(placement, source, alias);
      if (!passed && alias !== undefined) break;
      alias = passed?.alias;
      if (passed?.key) key = { expression: passed.key, call: placement.configuration.path };
    }
    diagnostics.push(
      error(
        "Provider configuration not found",
        `${resource.name.text} uses ${resource.provider.text}, but no provider block declares it and no module call passes it in.`,
        resource.provider.range ?? resource.range,
      ),
    );
    return undefined;
  }

  /** The node at exactly this address. The root module has an empty default configuration of every provider. */
  find({ module, source, alias }: ProviderConfigAddress): ProviderNode | undefined {
    const node = this.byAddress.get(providerConfig(module, source, alias).text);
    return node ?? (module === "" && alias === undefined ? this.add(this.root, source, undefined) : undefined);
  }

  private add(configuration: Configuration, source: ProviderSource, block: ProviderBlock | undefined): ProviderNode {
    const provider = providerConfig(configuration.path, source, block?.alias);
    return cached<string, ProviderNode>(this.byAddress, provider.text, () => ({
      kind: "provider",
      address: provider.text,
      configuration,
      range: block?.range,
      dependencies: [],
      provider,
      block,
    }));
  }
}

/** Modules may call one provider by different local names, so the match goes by source. */
function passedBy(
  placement: Placement,
  source: ProviderSource,
  alias: string | undefined,
): ProviderReference | undefined {
  const call = placement.caller?.placement.configuration.module.calls.get(placement.caller.callName);
  for (const [localName, requirement] of placement.configuration.module.requiredProviders) {
    const passed = call?.providers.get(alias === undefined ? localName : `${localName}.${alias}`);
    if (passed && requirement.source === source) return passed;
  }
  return undefined;
}

function checkedChoice(
  choice: ProviderChoice,
  resource: Resource,
  diagnostics: Diagnostics,
): ProviderChoice | undefined {
  const repeated = choice.node.block?.forEach !== undefined;
  if (repeated === (choice.key !== undefined)) return choice;
  const detail = repeated
    ? `${choice.node.address} sets for_each, so say which instance is meant, as in ${resource.provider.text}[each.key].`
    : `${choice.node.address} does not set for_each, so it takes no key.`;
  const range = choice.key?.expression.range ?? resource.provider.range ?? resource.range;
  diagnostics.push(error("Wrong provider instance key", detail, range));
  return undefined;
}
