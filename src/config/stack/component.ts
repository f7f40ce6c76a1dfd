import {
  BUILT_IN_PROVIDER,
  displayProvider,
  impliedProvider,
  type ProviderConfigAddress,
  providerConfig,
} from "../../addresses/index.js";
import { type Diagnostics, error, warning } from "../../diagnostics/index.js";
import { EMPTY_BODY } from "../../hcl/index.js";
import { providerReference } from "../blocks/references.js";
import { allModules } from "../inspect.js";
import type { Configuration, Module, ProviderReference, StackCall } from "../module.js";
import type { StackCallBlock } from "./file.js";

/** A root module as a stack runs it: each provider configuration that it expects is an empty block, to be supplied. */
export function asComponent(configuration: Configuration, diagnostics: Diagnostics): Configuration {
  const { module } = configuration;
  for (const { providers } of allModules(configuration).map((each) => each.module)) {
    const detail =
      "A component's modules get their providers from the stack. Configure this one there, and pass it in.";
    for (const { empty, range } of providers.values())
      if (!empty) diagnostics.push(error("Component configures its own provider", detail, range));
  }
  if (module.backend) {
    const detail = "A component's objects are in the stack's state, so this block is not used.";
    diagnostics.push(warning("Backend in a component", detail, module.backend.range));
  }

  const providers = new Map(module.providers);
  for (const [localName, { source, configurationAliases, range = EMPTY_BODY.range }] of module.requiredProviders) {
    for (const alias of configurationAliases) {
      const block = { localName, alias, source, forEach: undefined, body: EMPTY_BODY, empty: true, range };
      providers.set(providerReference(localName, alias).text, block);
    }
  }
  return { ...configuration, module: { ...module, providers } };
}

/** Matches a block's `providers` with what its module needs. The built-in provider need not be passed. */
export function passedProviders(
  block: StackCallBlock,
  component: Configuration,
  stack: Module,
  diagnostics: Diagnostics,
): StackCall["passed"] {
  const passed = new Map(
    block.providers.map(({ slot: { localName, alias }, expression }) => {
      const known = component.module.requiredProviders.get(localName) ?? stack.requiredProviders.get(localName);
      const slot = providerConfig("", known?.source ?? impliedProvider(localName, stack.registry), alias);
      return [slot.text, { source: slot.source, expression }];
    }),
  );
  for (const { text, source, alias } of providersNeeded(component)) {
    if (passed.has(text) || source === BUILT_IN_PROVIDER) continue;
    const what = alias === undefined ? "a configuration" : `the configuration "${alias}"`;
    const detail = `The module in ${component.directory} needs ${what} of ${displayProvider(source)}. Add it to this block's providers.`;
    diagnostics.push(error("Provider configuration not passed", detail, block.range));
  }
  return passed;
}

/** What a module and those that it calls ask of its caller. */
function providersNeeded({ module, children }: Configuration): ProviderConfigAddress[] {
  const slotOf = ({ localName, alias }: ProviderReference): ProviderConfigAddress =>
    providerConfig(
      "",
      module.requiredProviders.get(localName)?.source ?? impliedProvider(localName, module.registry),
      alias,
    );
  const needed = [...module.resources.values()].map(({ provider }) => slotOf(provider));
  for (const [name, child] of children) {
    const passed = [...(module.calls.get(name)?.providers ?? [])];
    const defaults = new Set(passed.flatMap(([inChild, given]) => (inChild.includes(".") ? [] : slotOf(given).source)));
    for (const [, given] of passed) needed.push(slotOf(given));
    for (const slot of providersNeeded(child))
      if (slot.alias === undefined && !defaults.has(slot.source)) needed.push(slot);
  }
  return [...new Map(needed.map((slot) => [slot.text, slot])).values()];
}
