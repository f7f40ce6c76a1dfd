import { UNKNOWN_KEY } from "../../addresses/index.js";
import { error, warning } from "../../diagnostics/index.js";
import type { StoredObject } from "../../state/index.js";
import { cached, DYNAMIC_UNKNOWN, type Value } from "../../values/index.js";
import { keyFits } from "../evaluation/expansion.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { bindingOf, type LeftoverNode, type ResourceNode } from "../graph/nodes.js";
import { openEphemeral } from "../objects/ephemeral.js";
import { storedValue } from "../objects/stored.js";
import { type Declared, declared } from "../objects/subject.js";
import { type Imports, importsOf } from "../refactoring/imports.js";
import { Deferral, orDeferral } from "../walk/deferral.js";
import { iterationsOf } from "../walk/instances.js";
import { providerAt } from "../walk/provider-config.js";
import { planData } from "./data.js";
import { deferUnplanned, reasonToDefer } from "./deferring.js";
import { planRemovals } from "./deletes.js";
import { planManaged } from "./managed.js";
import type { Planner } from "./planner.js";

const NO_IMPORTS: Imports = { byAddress: new Map(), undecided: false };

/** Plans resource blocks: their declared instances, and the stored objects that they no longer declare. */
export class ResourcePlanner {
  private readonly imports = new Map<ResourceNode, Promise<Imports>>();

  constructor(private readonly planner: Planner) {}

  async resource(node: ResourceNode, module: ModuleInstance): Promise<void> {
    const { walk, prior, selection } = this.planner;
    const { name, repetition } = node.resource;
    if (name.mode === "ephemeral") return openEphemeral(walk, node, module);

    const iterations = await iterationsOf(walk, repetition, module, name.text);
    const instances = iterations.map((iteration) => declared(node, module, iteration));
    const keys = new Set(iterations.map(({ key }) => key));
    module.declaredKeys.set(name.text, keys);
    walk.checks.expect(node.address, () => instances.map(({ address }) => address.text));
    this.warnOfKeylessReplace(node, module);

    const imports = await this.importsOf(node);
    const values = module.addResource(name.text, repetition);
    // While the instances are unknown, so is whether a stored object is one of them.
    const undecided = keys.has(UNKNOWN_KEY);
    if (undecided) values.set(UNKNOWN_KEY, DYNAMIC_UNKNOWN);
    const stored = undecided ? [] : prior.stored.inModule(node.address, module.address);
    const isCurrent = ({ address, deposedKey }: StoredObject): boolean =>
      deposedKey === undefined && keys.has(address.key);
    const plan = async (instance: Declared): Promise<void> => {
      const value = await this.planInstance(instance, imports);
      if (value) values.set(instance.address.key, value);
    };
    const selected = instances.filter(({ address }) => selection.includes(address));
    await allOf(
      walk.run.limiter.each(selected, (instance) => walk.run.limiter.run(() => plan(instance))),
      planRemovals(
        this.planner,
        stored.filter((object) => !isCurrent(object)),
      ),
    );

    // References also see the stored objects that this plan leaves as they are.
    for (const { address, deposedKey } of stored) {
      const untouched =
        !selection.includes(address) || (this.planner.options.mode === "refresh-only" && !keys.has(address.key));
      const object =
        untouched && deposedKey === undefined && keyFits(repetition, address.key) && prior.draft.get(address.text);
      const value = object && storedValue(object, bindingOf(node).schema);
      if (value) values.set(address.key, value);
    }
  }

  async strays(node: ResourceNode | LeftoverNode): Promise<void> {
    if (node.kind === "leftover") return planRemovals(this.planner, node.objects);
    const { walk, prior } = this.planner;
    await planRemovals(
      this.planner,
      prior.stored
        .ofBlock(node.address)
        .filter(({ address }) => !walk.findInstance(address.module) && !walk.isUndecided(address.module)),
    );

    for (const { address, range } of (await this.importsOf(node)).byAddress.values()) {
      const keys = walk.findInstance(address.module)?.declaredKeys.get(address.resource.text);
      if (keys?.has(address.key) || keys?.has(UNKNOWN_KEY) || walk.isUndecided(address.module)) continue;
      walk.run.reporter.add([
        error("No instance to import into", `The configuration does not declare ${address.text}.`, range),
      ]);
    }
    // A provider's configuration is checked even if nothing calls for the provider.
    const { provider } = bindingOf(node);
    if (!provider.key) await orDeferral(() => providerAt(walk, provider.node.provider, node.address));
  }

  private async planInstance(instance: Declared, imports: Imports): Promise<Value | undefined> {
    const { planner } = this;
    const { text, resource } = instance.address;
    const pending = imports.byAddress.get(text);
    const mayBeImported = imports.undecided && !pending && !planner.prior.draft.get(text);
    const reason = mayBeImported ? "instance_count_unknown" : reasonToDefer(planner, instance);
    const outcome = await orDeferral(() =>
      resource.mode === "data" ? planData(planner, instance, reason) : planManaged(planner, instance, pending, reason),
    );
    return outcome instanceof Deferral ? deferUnplanned(planner, instance, outcome) : outcome;
  }

  private importsOf(node: ResourceNode): Promise<Imports> | Imports {
    if (node.imports.length === 0 || this.planner.options.mode !== "normal") return NO_IMPORTS;
    return cached(this.imports, node, () => importsOf(this.planner.walk, node));
  }

  private warnOfKeylessReplace({ resource }: ResourceNode, module: ModuleInstance): void {
    if (keyFits(resource.repetition, undefined)) return;
    for (const address of this.planner.options.replace) {
      if (
        address.key !== undefined ||
        address.resource.text !== resource.name.text ||
        address.module.text !== module.address.text
      )
        continue;
      const detail = `${address.text} has several instances, so this request replaces none. Add the key of the one that you mean.`;
      this.planner.walk.run.reporter.add([warning("Replacement names no instance", detail)]);
    }
  }
}

/** Waits for all of them even if one fails, so that nothing is left running behind a finished node. */
async function allOf(...work: Promise<void>[]): Promise<void> {
  await Promise.allSettled(work);
  await Promise.all(work);
}
