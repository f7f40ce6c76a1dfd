import type { BlockAddress } from "../../addresses/index.js";
import { error } from "../../diagnostics/index.js";
import type { Plan, ResourceChange } from "../../plan/index.js";
import type { StoredObject } from "../../state/index.js";
import { DYNAMIC_NULL, identical, unknownAsNull, type Value } from "../../values/index.js";
import { UNKNOWN_ITERATION } from "../evaluation/expansion.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { bindingOf, type LeftoverNode, type Node, type OutputNode, type ResourceNode } from "../graph/nodes.js";
import type { Reach } from "../graph/reach.js";
import { verifyPostconditions, verifyPreconditions } from "../objects/configuration.js";
import { openEphemeral } from "../objects/ephemeral.js";
import { publishStored } from "../objects/frozen.js";
import { Population } from "../objects/population.js";
import { storedValue } from "../objects/stored.js";
import { type Declared, declared } from "../objects/subject.js";
import { configuredCreateFirst } from "../ordering/create-before-destroy.js";
import { type DeleteGroup, isPut } from "../ordering/operation-order.js";
import { outputUpdate, requireStorable } from "../planning/outputs.js";
import { declaredBy } from "../refactoring/generated.js";
import { Deferral, orDeferral } from "../walk/deferral.js";
import { iterationsOf } from "../walk/instances.js";
import { Halt, succeeds } from "../walk/reporter.js";
import { type Failures, failedIn } from "../walk/schedule.js";
import type { Visitor } from "../walk/traverse.js";
import type { Walk } from "../walk/walk.js";
import { DeferredValues } from "./deferred-values.js";
import { applyDelete } from "./deletes.js";
import { Handover } from "./handover.js";
import { applyPut } from "./puts.js";
import type { Recorder } from "./recorder.js";

/** Carries out a plan's changes as the walk reaches them. It never chooses an action, a key or an order. */
export class Applier implements Visitor {
  readonly puts = new Population<ResourceChange>();
  private readonly stored: Population<StoredObject>;
  private readonly deferred: DeferredValues;
  private readonly createFirst: ReadonlySet<BlockAddress>;
  /** The changes to current objects that no instance has taken up yet, by address. */
  private readonly unclaimed = new Map<string, ResourceChange>();
  /** By address: the deletes that a create waits for, and the puts that a delete waits for. */
  private readonly deletesDone = new Map<string, Handover>();
  private readonly putsDone = new Map<string, Handover>();

  constructor(
    private readonly walk: Walk,
    private readonly plan: Plan,
    private readonly reach: Reach,
    private readonly recorder: Recorder,
  ) {
    this.stored = new Population(plan.priorState.objects.values());
    this.deferred = new DeferredValues(plan.deferred);
    this.createFirst = configuredCreateFirst(walk.graph.nodes);
    for (const change of plan.changes) {
      if (change.deposedKey === undefined) this.unclaimed.set(change.address.text, change);
      if (isPut(change)) this.puts.add(change);
    }
    for (const { address, action, deletion } of plan.changes) {
      const own = this.unclaimed.get(address.text);
      if (action === "delete-then-create") this.deletesDone.set(address.text, new Handover());
      else if (deletion?.createBeforeDestroy && own && isPut(own)) this.putsDone.set(address.text, new Handover());
    }
  }

  async resource(node: ResourceNode, module: ModuleInstance): Promise<void> {
    const { walk } = this;
    const { name, repetition } = node.resource;
    if (this.plan.mode !== "normal") return publishStored(walk, node, module, this.stored);
    if (name.mode === "ephemeral") return openEphemeral(walk, node, module);

    if (this.deferred.isUndecided(node.address, module.address)) {
      walk.checks.expect(node.address, () => [declared(node, module, UNKNOWN_ITERATION).address.text]);
      return;
    }

    const iterations = await iterationsOf(walk, repetition, module, name.text);
    const values = module.addResource(name.text, repetition);
    await walk.run.limiter.each(iterations, async (iteration) => {
      const value = await this.applyInstance(declared(node, module, iteration));
      if (value) values.set(iteration.key, value);
    });
  }

  async strays(node: ResourceNode | LeftoverNode): Promise<void> {
    const missed = this.puts.ofBlock(node.address).find(({ address }) => this.unclaimed.has(address.text));
    if (!missed) return;
    const detail = `${missed.address.text} was planned, but count or for_each no longer gives it. Something that they read has changed; plan again.`;
    throw this.walk.run.reporter.halt(error("Instances differ from the plan", detail, node.range));
  }

  /** A part that rests on an untargeted object is stored as null. With deferral, no partial value reaches the state. */
  async rootOutput({ output }: OutputNode, value: Value): Promise<void> {
    requireStorable(this.walk.run, output, value);
    const update = outputUpdate(
      output,
      value.whollyKnown || !this.plan.allowDeferral ? unknownAsNull(value) : DYNAMIC_NULL,
    );
    const stored = this.recorder.draft.outputs.get(output.name);
    const same =
      update.kind === "put-output" ? stored?.sensitive === output.sensitive && identical(stored.value, value) : !stored;
    if (!same) await this.recorder.commit([update]);
  }

  settled(node: Node): void {
    if (node.kind !== "resource" || this.putsDone.size === 0) return;
    for (const { address } of this.puts.ofBlock(node.address)) this.putsDone.get(address.text)?.settle(false);
  }

  async deleteAll({ changes, late }: DeleteGroup, inherited: Failures): Promise<Failures> {
    const { limiter } = this.walk.run;
    const failed = new Set(inherited === "all" ? [] : inherited);
    const handoverOf = ({ action, address }: ResourceChange): Handover | undefined =>
      action === "delete-then-create" ? this.deletesDone.get(address.text) : undefined;
    try {
      await limiter.each(changes, async (change) => {
        const { module, text } = change.address;
        const ready =
          !failedIn(inherited, module.text) && (!late || (await this.putsDone.get(text)?.outcome) !== false);
        const done =
          ready && (await succeeds(this.operate(change, () => applyDelete(this.walk, this.recorder, change))));
        if (!done) failed.add(module.text);
        handoverOf(change)?.settle(done);
      });
    } finally {
      for (const change of changes) handoverOf(change)?.settle(false);
    }
    return inherited === "all" ? "all" : failed;
  }

  private async applyInstance(instance: Declared): Promise<Value | undefined> {
    const { node, address } = instance;
    const change = this.unclaimed.get(address.text);
    this.unclaimed.delete(address.text);
    if (!change) {
      const object = this.plan.priorState.objects.get(address.text);
      return this.deferred.at(address) ?? (object && storedValue(object, bindingOf(node).schema));
    }

    if ((await this.deletesDone.get(address.text)?.outcome) === false) throw new Halt();
    const done = this.putsDone.get(address.text);
    try {
      await verifyPreconditions(this.walk, instance);
      const value = isPut(change) ? await this.operate(change, () => this.put(instance, change)) : change.after;
      await verifyPostconditions(this.walk, instance, value);
      done?.settle(true);
      return value;
    } finally {
      done?.settle(false);
    }
  }

  /** What was planned can no longer be deferred. */
  private async operate<T>({ address }: ResourceChange, operation: () => Promise<T>): Promise<T> {
    const { limiter, reporter } = this.walk.run;
    const outcome = await orDeferral(() => limiter.run(operation));
    if (!(outcome instanceof Deferral)) return outcome;
    const detail = "Its provider could plan it, and now cannot work on it. Plan again.";
    throw reporter.halt(error("A planned change was deferred", detail), address.text);
  }

  private put(instance: Declared, change: ResourceChange): Promise<Value> {
    const { node } = instance;
    const bookkeeping = {
      tainted: false,
      dependencies: this.reach.addressesOf(node),
      createBeforeDestroy: this.createFirst.has(node.address),
      skipDestroy: !node.resource.lifecycle.destroy,
    };
    const { generatedConfig } = change;
    const described = generatedConfig === undefined ? instance : declaredBy(this.walk, instance, generatedConfig);
    return applyPut(this.walk, this.recorder, { instance: described, change, bookkeeping });
  }
}
