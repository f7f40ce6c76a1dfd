import { displayProvider, type ProviderConfigAddress, providerConfig, UNKNOWN_KEY } from "../../addresses/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { evaluate, type Scope } from "../../hcl/index.js";
import type { Provider } from "../../providers/index.js";
import { type BlockSchema, decodeBody, emptyValue, withSchemaMarks } from "../../schema/index.js";
import { ConversionError, convert, STRING, unmarkedDeep } from "../../values/index.js";
import type { Iteration } from "../evaluation/expansion.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { providerGone } from "../graph/build.js";
import type { ProviderChoice, ProviderNode } from "../graph/nodes.js";
import { Deferral } from "./deferral.js";
import { iterationsOf } from "./named-values.js";
import { diagnosticsOf } from "./provider-replies.js";
import type { Walk } from "./walk.js";

/** Evaluates a provider's configuration. The provider starts when something first asks for it. */
export async function visitProvider(walk: Walk, node: ProviderNode, module: ModuleInstance): Promise<void> {
  const { run } = walk;
  const { source, alias } = node.provider;
  const schema = run.schemas.get(source)?.config;
  const { allowDeferral = false } = walk.settings;
  const validating = walk.settings.phase === "validate";
  if (!schema || (validating && (!node.block || node.block.empty))) return;

  const forEach = node.block?.forEach && ({ kind: "for_each", expression: node.block.forEach } as const);
  for (const iteration of await iterationsOf(walk, forEach, module, node.address)) {
    const address = providerConfig(node.provider.module, source, alias, iteration.key);
    const scope = walk.scope(module, { iteration });
    const body = node.block?.body;
    const marked = body
      ? await walk.evaluate(address.text, (found) => decodeBody(body, schema, scope, found))
      : emptyValue(schema);
    const config = unmarkedDeep(marked);
    const origin = { range: node.range, body, block: schema };
    const given = [withSchemaMarks(schema, marked)];
    const validate = async (provider: Provider): Promise<void> => {
      run.reporter.check(body ? [] : missingArguments(address, schema));
      run.reporter.check(diagnosticsOf(await provider.validateConfig(config), origin, given), walk.shown(address.text));
    };
    if (validating) return validate(await run.available(source, node.range, run.sessions.any(source)));

    const configure = async (provider: Provider): Promise<void> => {
      if (walk.settings.knownProviders && !config.whollyKnown) {
        const detail = `${address.text} depends on an object that is not in the state. Apply or import that one first.`;
        throw run.reporter.halt(error("Provider configuration is not known", detail, node.range));
      }
      await validate(provider);
      run.reporter.check(
        diagnosticsOf(await provider.configure(config, { allowDeferral }), origin, given),
        address.text,
      );
    };
    let ready: Promise<Provider> | undefined;
    walk.providers.set(address.text, () => {
      // Few providers can defer by themselves, and the others would go on with some default account or endpoint.
      if (allowDeferral && (!config.whollyKnown || iteration.key === UNKNOWN_KEY))
        throw new Deferral("provider_config_unknown");
      ready ??= run.available(source, node.range, run.sessions.configured(address, config, configure));
      return ready;
    });
  }
}

/** The configured provider at an address whose node has been visited. */
export function providerAt(walk: Walk, provider: ProviderConfigAddress, user: string): Promise<Provider> {
  const get = walk.providers.get(provider.text) ?? walk.providers.get(anyInstanceOf(provider).text);
  if (!get) throw walk.run.reporter.halt(providerGone(user, provider));
  return get();
}

/** Which instance of the chosen provider a resource instance uses. */
export async function providerAddressOf(
  walk: Walk,
  { node, key }: ProviderChoice,
  module: ModuleInstance,
  iteration: Iteration,
): Promise<ProviderConfigAddress> {
  if (!key) return node.provider;
  let called = module;
  while (key.call !== undefined && called.parent && called.configuration.path !== key.call) called = called.parent;
  const scope: Scope =
    key.call !== undefined && called.parent
      ? walk.scope(called.parent, { iteration: called.iteration })
      : walk.scope(module, { iteration });

  return walk.evaluate(module.address.text || undefined, (diagnostics) => {
    const name = convert(evaluate(key.expression, scope, diagnostics), STRING);
    const isUnknown = !(name instanceof ConversionError) && name.kind === "unknown" && diagnostics.length === 0;
    if (walk.settings.allowDeferral && (isUnknown || walk.providers.has(anyInstanceOf(node.provider).text))) {
      throw new Deferral("provider_config_unknown");
    }
    const usable = !(name instanceof ConversionError) && name.kind === "string" && name.marks === 0;
    const address = providerConfig(
      node.provider.module,
      node.provider.source,
      node.provider.alias,
      usable ? name.value : undefined,
    );
    if (!walk.providers.has(address.text) && diagnostics.length === 0) {
      const detail = usable
        ? `There is no ${address.text}.`
        : "The key must be a known string that is neither sensitive nor ephemeral.";
      diagnostics.push(error("No such provider instance", detail, key.expression.range));
    }
    return address;
  });
}

function anyInstanceOf({ module, source, alias }: ProviderConfigAddress): ProviderConfigAddress {
  return providerConfig(module, source, alias, UNKNOWN_KEY);
}

function missingArguments({ source }: ProviderConfigAddress, schema: BlockSchema): Diagnostics {
  const names = [...schema.attributes].filter(([, attribute]) => attribute.required).map(([name]) => name);
  const blocks = [...schema.blocks].filter(([, nested]) => nested.minItems > 0).map(([name]) => name);
  if (names.length + blocks.length === 0) return [];
  const detail = `Add a provider block for it that sets ${[...names, ...blocks].join(", ")}.`;
  return [error(`Provider ${displayProvider(source)} needs a configuration`, detail)];
}
