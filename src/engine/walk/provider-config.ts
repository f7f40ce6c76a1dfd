import { displayProvider, type ProviderConfigAddress, providerConfig, UNKNOWN_KEY } from "../../addresses/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { evaluate, type Scope } from "../../hcl/index.js";
import type { Provider, Reply } from "../../providers/index.js";
import { type BlockSchema, decodeBody, emptyValue, withSchemaMarks } from "../../schema/index.js";
import { ConversionError, convert, STRING, unmarkedDeep, type Value } from "../../values/index.js";
import type { Embedding } from "../context.js";
import { type Iteration, NO_ITERATION } from "../evaluation/expansion.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { providerGone } from "../graph/build.js";
import type { ProviderChoice, ProviderNode } from "../graph/nodes.js";
import { Deferral } from "./deferral.js";
import { iterationsOf } from "./instances.js";
import { diagnosticsOf, type Origin } from "./provider-replies.js";
import { Halt } from "./reporter.js";
import type { Run } from "./run.js";
import type { Walk, WalkSettings } from "./walk.js";

/** Evaluates a provider's configuration. The provider starts when something first asks for it. */
export async function visitProvider(walk: Walk, node: ProviderNode, module: ModuleInstance): Promise<void> {
  const { run } = walk;
  const { embedding } = run.context;
  if (embedding) return void walk.providers.set(node.address, () => supplied(run, embedding, node.provider));
  const { source, alias } = node.provider;
  const schema = run.schemas.get(source)?.config;
  const validating = walk.settings.phase === "validate";
  if (!schema || (validating && (!node.block || node.block.empty))) return;

  const forEach = node.block?.forEach && ({ kind: "for_each", expression: node.block.forEach } as const);
  for (const iteration of forEach ? await iterationsOf(walk, forEach, module, node.address) : [NO_ITERATION]) {
    const address = providerConfig(node.provider.module, source, alias, iteration.key);
    const scope = walk.scope(module, { iteration });
    const body = node.block?.body;
    const config = body
      ? await walk.evaluate(address.text, (found) => decodeBody(body, schema, scope, found))
      : emptyValue(schema);
    const setup = { address, config, origin: { range: node.range, body, block: schema } };
    if (validating) return validateProvider(run, setup);
    walk.providers.set(address.text, providerOnDemand(run, setup, walk.settings));
  }
}

/** One provider configuration, evaluated. */
export interface ProviderSetup {
  readonly address: ProviderConfigAddress;
  /** With its marks. */
  readonly config: Value;
  readonly origin: Origin;
}

export async function validateProvider(run: Run, setup: ProviderSetup): Promise<void> {
  const { source } = setup.address;
  await validateWith(await run.available(source, setup.origin.range, run.sessions.any(source)), run, setup, undefined);
}

/** Starts and configures the provider at the first call. */
export function providerOnDemand(
  run: Run,
  setup: ProviderSetup,
  { allowDeferral = false, knownProviders }: Pick<WalkSettings, "allowDeferral" | "knownProviders">,
): () => Promise<Provider> {
  const { address, origin } = setup;
  const config = unmarkedDeep(setup.config);
  const configure = async (provider: Provider): Promise<void> => {
    if (knownProviders && !config.whollyKnown) {
      const detail = `${address.text} depends on an object that is not in the state. Apply or import that one first.`;
      throw run.reporter.halt(error("Provider configuration is not known", detail, origin.range));
    }
    await validateWith(provider, run, setup, address.text);
    run.reporter.check(diagnosticsAbout(setup, await provider.configure(config, { allowDeferral })), address.text);
  };
  let ready: Promise<Provider> | undefined;
  return () => {
    // Few providers can defer by themselves, and the others would go on with some default account or endpoint.
    if (allowDeferral && (!config.whollyKnown || address.key === UNKNOWN_KEY))
      throw new Deferral("provider_config_unknown");
    ready ??= run.available(address.source, origin.range, run.sessions.configured(address, config, configure));
    return ready;
  };
}

async function validateWith(
  provider: Provider,
  run: Run,
  setup: ProviderSetup,
  shown: string | undefined,
): Promise<void> {
  const { address, config, origin } = setup;
  run.reporter.check(origin.body ? [] : missingArguments(address, origin.block));
  const reply = await run.sessions.validateConfig(provider, unmarkedDeep(config));
  run.reporter.check(diagnosticsAbout(setup, reply), shown);
}

function diagnosticsAbout({ config, origin }: ProviderSetup, reply: Reply): Diagnostics {
  return diagnosticsOf(reply, origin, [withSchemaMarks(origin.block, config)]);
}

async function supplied(run: Run, embedding: Embedding, address: ProviderConfigAddress): Promise<Provider> {
  try {
    return await embedding.provider(address);
  } catch (thrown) {
    // The reason went to the larger run's reporter.
    run.reporter.errored ||= thrown instanceof Halt;
    throw thrown;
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
