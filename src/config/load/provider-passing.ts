import { displayProvider, impliedProvider, type ProviderSource } from "../../addresses/index.js";
import { type Diagnostics, error, warning } from "../../diagnostics/index.js";
import type { AssembledModule } from "../assemble/assemble.js";
import { placeOf } from "../blocks/decoding.js";
import type { CallBlock, PassedProvider } from "../blocks/module-call.js";
import type { ProviderBlock } from "../module.js";

/** Checks a call's `providers` against what the child declares. Which configuration a resource gets is decided later. */
export function checkPassedProviders(
  call: CallBlock,
  caller: AssembledModule,
  child: AssembledModule,
  diagnostics: Diagnostics,
): void {
  for (const passed of call.providers ?? []) checkPassed(passed, `module.${call.name}`, caller, child, diagnostics);

  const received = new Set(call.providers?.map(({ inChild }) => inChild.text));
  for (const [localName, { configurationAliases }] of child.requiredProviders) {
    for (const name of configurationAliases.map((alias) => `${localName}.${alias}`)) {
      if (received.has(name) || child.providers.has(name)) continue;
      const detail = `module.${call.name} expects ${name}. Pass it one, as in providers = { ${name} = ${localName} }.`;
      diagnostics.push(error("Provider configuration not passed", detail, call.range));
    }
  }
  for (const { range } of [...child.providers.values()].filter(({ empty }) => empty)) {
    const detail =
      "A child module needs no empty provider block. Name the provider in required_providers instead, with " +
      "configuration_aliases for its aliases.";
    diagnostics.push(warning("Outdated empty provider block", detail, range));
  }
}

/** A provider block that sets something, in the module itself. */
export function ownProvider(module: AssembledModule): ProviderBlock | undefined {
  return [...module.providers.values()].find(({ empty }) => !empty);
}

/** `own` is a provider block in the called module or below it, which can exist only once and can wait for nothing. */
export function checkRepeatable(call: CallBlock, own: ProviderBlock, diagnostics: Diagnostics): void {
  const range = call.repetition?.expression.range ?? call.dependsOn?.[0]?.range;
  if (!range) return;
  const argument = call.repetition?.kind ?? "depends_on";
  const detail =
    `module.${call.name} cannot use ${argument}, since it configures a provider of its own ${placeOf(own.range)}. ` +
    "Move that block to the root module, and pass the provider in.";
  diagnostics.push(error("Module configures its own provider", detail, range));
}

function checkPassed(
  { inChild, inCaller }: PassedProvider,
  callee: string,
  caller: AssembledModule,
  child: AssembledModule,
  diagnostics: Diagnostics,
): void {
  const block = child.providers.get(inChild.text);
  if (block && !block.empty) {
    const detail = `${callee} configures ${inChild.text} itself, ${placeOf(block.range)}. Remove that block or this entry.`;
    diagnostics.push(error("Provider passed and also configured", detail, inChild.range));
  }
  if (!declares(child, inChild.localName, inChild.alias)) {
    const place = inChild.alias === undefined ? "required_providers" : "configuration_aliases";
    const detail = `${callee} does not declare ${inChild.text}. Add it to the ${place} of that module.`;
    diagnostics.push(warning("Provider not declared by the child", detail, inChild.range));
  }
  if (
    inCaller.alias === undefined &&
    !declares(caller, inCaller.localName, undefined) &&
    !configures(caller, inCaller.localName)
  ) {
    const detail = `This module passes ${inCaller.text} without declaring it. Add it to required_providers.`;
    diagnostics.push(warning("Provider not declared by the caller", detail, inCaller.range));
  }
  const wanted = sourceIn(child, inChild.localName);
  const given = sourceIn(caller, inCaller.localName);
  if (wanted !== given) {
    const detail =
      `${inCaller.text} is ${displayProvider(given)} here, but ${inChild.text} is ${displayProvider(wanted)} in ` +
      `${callee}. Pass another provider, or give both the same source in required_providers.`;
    diagnostics.push(error("Wrong provider passed", detail, inChild.range));
  }
}

/** In `required_providers`, or with the empty block that older modules use. */
function declares(module: AssembledModule, localName: string, alias: string | undefined): boolean {
  const requirement = module.requiredProviders.get(localName);
  const required = alias === undefined ? requirement?.range : requirement?.configurationAliases.includes(alias);
  return Boolean(required || module.providers.get(alias === undefined ? localName : `${localName}.${alias}`)?.empty);
}

function configures(module: AssembledModule, localName: string): boolean {
  return [...module.providers.values()].some((block) => block.localName === localName);
}

function sourceIn(module: AssembledModule, localName: string): ProviderSource {
  return module.requiredProviders.get(localName)?.source ?? impliedProvider(localName, module.registry);
}
