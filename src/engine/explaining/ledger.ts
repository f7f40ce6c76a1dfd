import { type ResourceInstanceAddress, within } from "../../addresses/index.js";
import type { DeferredChange, Plan, ResourceChange } from "../../plan/index.js";
import type { State } from "../../state/index.js";
import type { Value } from "../../values/index.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { Population } from "../objects/population.js";
import { storedValue } from "../objects/stored.js";

/** A plan, indexed by address. Its lookups are about current objects, never deposed ones. */
export class Ledger {
  /** Deferred and deposed ones too. */
  readonly all: readonly ResourceChange[];
  readonly changes: ReadonlyMap<string, ResourceChange>;
  readonly drift: ReadonlyMap<string, ResourceChange>;
  readonly deferrals: ReadonlyMap<ResourceChange, DeferredChange["reason"]>;
  /** Every instance that has a change or an object. */
  readonly instances: Population<{ readonly address: ResourceInstanceAddress }>;

  constructor(readonly plan: Plan) {
    const byAddress = <T extends Pick<ResourceChange, "address" | "deposedKey">>(all: readonly T[]): Map<string, T> =>
      new Map(all.filter(({ deposedKey }) => deposedKey === undefined).map((one) => [one.address.text, one]));
    this.deferrals = new Map(plan.deferred.map(({ change, reason }) => [change, reason]));
    this.all = [...plan.changes, ...this.deferrals.keys()];
    this.changes = byAddress(this.all);
    this.drift = byAddress(plan.drift);
    this.instances = new Population(byAddress([...plan.priorState.objects.values(), ...this.all]).values());
  }

  instancesIn({ address }: ModuleInstance, resource: string): readonly { readonly address: ResourceInstanceAddress }[] {
    return this.instances.inModule(within(address.path, resource), address);
  }

  /** What references to the instance saw during planning. */
  valueOf(address: ResourceInstanceAddress): Value | undefined {
    const change = this.changes.get(address.text);
    if (!change) return this.valueIn(this.plan.priorState, address);
    return change.after.kind === "null" ? undefined : change.after;
  }

  valueIn(state: State, { text, resource }: ResourceInstanceAddress): Value | undefined {
    const object = state.objects.get(text);
    const schema = object && this.plan.schemas.get(object.provider.source)?.resource(resource.mode, resource.type);
    return object && storedValue(object, schema);
  }
}
