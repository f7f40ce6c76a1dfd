import { within } from "../../addresses/index.js";
import { hasErrors } from "../../diagnostics/index.js";
import type { Plan, ResourceChange } from "../../plan/index.js";
import type { State, StoredObject } from "../../state/index.js";
import { expand, type Iteration } from "../evaluation/expansion.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import type { ExpansionNode, ResourceNode } from "../graph/nodes.js";
import { publishStored } from "../objects/frozen.js";
import { Population } from "../objects/population.js";
import { succeeds } from "../walk/reporter.js";
import type { Visitor } from "../walk/traverse.js";
import type { Walk } from "../walk/walk.js";

/** Gives references the objects of a state or a plan, and does nothing to them. A block that it leaves is unknown. */
export class Onlooker implements Visitor {
  /** The objects that have no planned change. */
  private readonly stored: Population<StoredObject>;
  private readonly planned: Population<ResourceChange>;
  /** Whether a block without objects is known to have no instances. It may merely not have been applied yet. */
  private readonly exhaustive: boolean;

  constructor(
    protected readonly walk: Walk,
    against: { readonly state: State } | { readonly plan: Plan },
  ) {
    const [plan, state] = "plan" in against ? [against.plan, against.plan.priorState] : [undefined, against.state];
    const changes = plan?.changes.filter(({ deposedKey }) => deposedKey === undefined) ?? [];
    const changed = new Set(changes.map(({ address }) => address.text));
    this.stored = new Population([...state.objects.values()].filter(({ address }) => !changed.has(address.text)));
    this.planned = new Population(changes.filter(({ action }) => action !== "delete" && action !== "forget"));
    this.exhaustive = plan?.mode === "normal" && plan.complete;
  }

  async resource(node: ResourceNode, module: ModuleInstance): Promise<void> {
    const { name } = node.resource;
    if (name.mode === "ephemeral" || !node.binding) return;
    const whole = await succeeds(publishStored(this.walk, node, module, this.stored));
    const instances = module.resources.get(name.text);
    for (const { address, after } of this.planned.inModule(node.address, module.address)) {
      instances?.set(address.key, after);
    }
    if (!whole || (instances?.size === 0 && !this.exhaustive)) module.resources.delete(name.text);
  }

  async instances({ call }: ExpansionNode, parent: ModuleInstance): Promise<readonly Iteration[] | undefined> {
    const scope = this.walk.scope(parent);
    const { result, diagnostics } = await this.walk.attempt((found) => expand(call.repetition, scope, found));
    this.walk.run.reporter.add(diagnostics, within(parent.address.text, `module.${call.name}`));
    return hasErrors(diagnostics) ? undefined : result;
  }
}
