import { impliedProvider, type ProviderSource, providerType } from "../../addresses/index.js";
import {
  type Configuration,
  formatVersionConstraints,
  type Module,
  type ModuleCall,
  parseVersionConstraints,
} from "../../config/index.js";
import type { ProviderSchemas } from "../../schema/index.js";
import { bodyFields } from "./expressions.js";
import type { Fields } from "./fields.js";

/** The entries of a plan's `provider_config` that one module's references lead to, by the reference's text. */
export type ProviderEntries = ReadonlyMap<string, ProviderEntry>;

interface ProviderEntry {
  readonly key: string;
  readonly source: ProviderSource;
  readonly fields: Fields;
}

export interface Caller {
  readonly call: ModuleCall;
  readonly providers: ProviderEntries;
}

/**
 * A module has an entry of its own for each provider that it configures, and for each that it needs and its caller
 * does not name. For the others it shares its caller's.
 */
export function providerEntries(
  { path, module }: Configuration,
  caller: Caller | undefined,
  schemas: ProviderSchemas,
): ProviderEntries {
  const entries = new Map<string, ProviderEntry>();
  const own = (text: string, name: string, source: ProviderSource, more: Fields = {}): ProviderEntry => ({
    key: path === "" ? text : `${path}:${text}`,
    source,
    fields: {
      name,
      full_name: source,
      alias: more.alias,
      version_constraint: versionConstraint(module, source),
      module_address: path || undefined,
      expressions: more.expressions,
    },
  });
  const need = (text: string, name: string, source: ProviderSource, callersText: string | undefined): void => {
    if (entries.has(text)) return;
    const shared = callersText === undefined ? undefined : caller?.providers.get(callersText);
    entries.set(text, shared?.source === source ? shared : own(text, name, source));
  };

  for (const [text, { localName, alias, source, body }] of module.providers) {
    entries.set(
      text,
      own(text, localName, source, { alias, expressions: bodyFields(body, schemas.get(source)?.config) }),
    );
  }
  for (const [text, passed] of caller?.call.providers ?? []) {
    const source =
      caller?.providers.get(passed.localName)?.source ?? impliedProvider(passed.localName, module.registry);
    need(text, text, caller?.providers.get(passed.text)?.source ?? source, passed.text);
  }
  for (const [name, { source, configurationAliases }] of module.requiredProviders) {
    need(name, name, source, name);
    for (const alias of configurationAliases) need(`${name}.${alias}`, name, source, undefined);
  }
  // A provider that needs no declaration can be reached by its own name, whatever else the module calls it.
  for (const { source } of module.requiredProviders.values()) {
    const name = providerType(source);
    if (impliedProvider(name, module.registry) === source) need(name, name, source, name);
  }
  return entries;
}

function versionConstraint(module: Module, source: ProviderSource): string | undefined {
  const constraints = [...module.requiredProviders.values()]
    .filter((requirement) => requirement.source === source)
    .flatMap((requirement) => requirement.constraints)
    .flatMap((text) => parseVersionConstraints(text) ?? []);
  return constraints.length > 0 ? formatVersionConstraints(constraints) : undefined;
}
