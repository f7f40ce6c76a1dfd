import {
  BUILT_IN_PROVIDER,
  type ComponentAddress,
  displayProvider,
  intoComponent,
  type ProviderConfigAddress,
} from "../../addresses/index.js";
import type { Configuration } from "../../config/index.js";
import { error } from "../../diagnostics/index.js";
import { Deferral, type EngineContext, providerOnDemand, type Run } from "../../engine/index.js";
import type { CommonEvent } from "../../plan/index.js";
import type { Provider } from "../../providers/index.js";
import { EMPTY_BLOCK, emptyValue } from "../../schema/index.js";
import type { Value } from "../../values/index.js";
import type { PassedProviders, StackWalk } from "../walk/walk.js";
import { liftText } from "./translation.js";

/** One component instance, as the engine is to run it. */
export interface Assignment {
  readonly address: ComponentAddress;
  readonly configuration: Configuration;
  readonly providers: PassedProviders;
}

/** The engine's context for a component, whose providers are those of the walk. `outputs` fills as the engine runs. */
export function embed(
  walk: StackWalk,
  assignment: Assignment,
): { context: EngineContext; outputs: Map<string, Value> } {
  const { context, facilities } = walk.run;
  const outputs = new Map<string, Value>();
  const embedding: EngineContext["embedding"] = {
    facilities,
    planTimestamp: walk.settings.planTimestamp,
    provider: (slot) => providerFor(walk, assignment, slot),
    output: (name, value) => void outputs.set(name, value),
  };
  return { context: { ...context, configuration: assignment.configuration, embedding }, outputs };
}

/** Passes on what the engine says of a component, under the component's address. */
export function relay(run: Run, component: ComponentAddress, event: CommonEvent): void {
  if (event.kind === "progress") {
    run.emit({ ...event, address: intoComponent(component, event.address) });
    return;
  }
  const { address, range } = event.diagnostic;
  // A mistake in a block, whatever its instances, is the same in every instance of the component.
  run.reporter.add([event.diagnostic], address ? liftText(component, address) : range ? undefined : component.text);
}

function providerFor(
  walk: StackWalk,
  { address, providers }: Assignment,
  slot: ProviderConfigAddress,
): Promise<Provider> {
  const { run } = walk;
  if (!providers.has(slot.text)) {
    const origin = { range: undefined, body: undefined, block: EMPTY_BLOCK };
    if (slot.source === BUILT_IN_PROVIDER)
      return providerOnDemand(run, { address: slot, config: emptyValue(EMPTY_BLOCK), origin }, {})();
    const detail = `${address.text} has objects of ${displayProvider(slot.source)}. Keep that in its providers until they have been deleted.`;
    throw run.reporter.halt(error("Provider configuration not passed", detail));
  }
  const handle = providers.get(slot.text);
  if (handle === undefined || walk.undecidedProviders.some((block) => handle.startsWith(`${block}[`)))
    throw new Deferral("provider_config_unknown");
  const provider = walk.providers.get(handle);
  if (provider) return provider.get();
  const detail = `${address.text} needs ${handle}, which the stack no longer has. Put it back until the component is gone, or name another in a removed block.`;
  throw run.reporter.halt(error("Provider configuration is gone", detail));
}
