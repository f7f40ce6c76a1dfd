import { type ComponentAddress, intoComponent } from "../../addresses/index.js";
import type { Configuration, InputValue, Output } from "../../config/index.js";
import { error } from "../../diagnostics/index.js";
import * as engine from "../../engine/index.js";
import type { ApplyEvent, ComponentChange, Plan, PlanMode } from "../../plan/index.js";
import { type Journal, type State, type StateChange, type StoredComponent, sameComponent } from "../../state/index.js";
import { cached, DYNAMIC_NULL, identical, isStorable, type Value } from "../../values/index.js";
import { inputsOf, providersOf } from "../walk/arguments.js";
import { isBeingRemoved, type Node } from "../walk/nodes.js";
import type { Declared } from "../walk/traverse.js";
import type { StackWalk } from "../walk/walk.js";
import { embed, relay } from "./embedding.js";
import { knownProviders, lastingInputs, nextRecord, recalledInputs } from "./records.js";
import { liftStateChanges, liftText, plansOf, type Share, withVariables } from "./translation.js";

/** Has the engine apply each component's share of a plan, through the stack's one journal. */
export class ComponentApplier {
  private readonly planned: ReadonlyMap<string, ComponentChange>;
  private readonly planOf: (component: ComponentAddress) => Plan;
  /** The components that are to be created or changed, until the walk reaches them. */
  private readonly awaited = new Set<string>();
  private readonly changingBlocks = new Set<string>();
  private intents = 0;

  constructor(
    private readonly run: engine.Run,
    private readonly recorder: engine.Recorder,
    private readonly options: engine.ApplyOptions,
    private readonly shares: ReadonlyMap<string, Share>,
  ) {
    const components = options.plan.stack?.components ?? [];
    this.planned = new Map(components.map((change) => [change.address.text, change]));
    this.planOf = plansOf(options.plan);
    for (const { address, action, deferred } of components) {
      if (deferred || (action !== "create" && action !== "update")) continue;
      this.awaited.add(address.text);
      this.changingBlocks.add(address.path);
    }
  }

  removes({ text }: ComponentAddress): boolean {
    const change = this.planned.get(text);
    return change !== undefined && !change.deferred && isDeparture(change);
  }

  changesBlock({ kind, address, owner }: Node): boolean {
    return kind === "component" && this.changingBlocks.has(address) && !isBeingRemoved(owner);
  }

  /** Gives its outputs. What was deferred keeps those that were planned, and what the plan did not know has none. */
  async applyDeclared(
    walk: StackWalk,
    { node, stack, iteration, address }: Declared,
  ): Promise<ReadonlyMap<string, Value> | undefined> {
    const change = this.planned.get(address.text);
    if (!change || change.deferred || isDeparture(change)) return change?.outputs;
    this.awaited.delete(address.text);
    const { call } = node;
    const { configuration } = call;
    const { mode } = this.options.plan;
    const scope = walk.scope(stack, iteration);
    const [variables, providers] = await walk.evaluate(
      address.text,
      (found) => [inputsOf(call, scope, found), providersOf(walk, call, scope, found)] as const,
    );
    const { context, outputs } = embed(walk, { address, configuration, providers });
    const inputs = lastingInputs(configuration.module, variables);
    const found = { ...change, outputs, ...(mode === "normal" && { inputs, providers: knownProviders(providers) }) };

    // The record goes first, so that no object is ever stored without the means to remove it.
    const record = await this.store(this.shares.get(address.text)?.record, found, false);
    const succeeded = (await this.applyModule(address, context, mode, variables)) !== undefined;
    await this.store(record, found, succeeded && change.complete);
    if (!succeeded) throw new engine.Halt();
    return outputs;
  }

  async remove(walk: StackWalk, { record, state }: Share, modules: ReadonlyMap<string, Configuration>): Promise<void> {
    const { address } = record;
    const change = this.planned.get(address.text);
    const configuration = change?.directory === undefined ? undefined : modules.get(change.directory);
    let left = state;
    if (change && configuration) {
      const { context } = embed(walk, { address, configuration, providers: change.providers });
      const result = await this.applyModule(
        address,
        context,
        "destroy",
        recalledInputs(configuration.module, change.inputs),
      );
      if (!result) throw new engine.Halt();
      left = result;
    }
    if (!change?.complete) return;
    const objects = Array.from(left.objects.values(), (object): StateChange => {
      return { kind: "delete-object", address: intoComponent(address, object.address), deposedKey: object.deposedKey };
    });
    await this.recorder.commit([...objects, { kind: "delete-component", address }]);
  }

  /** No partial value reaches the state. */
  async storeOutput(output: Output, value: Value): Promise<void> {
    const update = engine.outputUpdate(output, isStorable(value) ? value : DYNAMIC_NULL);
    const stored = this.recorder.draft.outputs.get(output.name);
    const same =
      update.kind === "put-output"
        ? stored?.sensitive === output.sensitive && identical(stored.value, update.output.value)
        : !stored;
    if (!same) await this.recorder.commit([update]);
  }

  checkNoneMissed(): void {
    const [missed] = this.awaited;
    const detail = `${missed} was planned, but for_each no longer gives it. Something that it reads has changed; plan again.`;
    if (missed !== undefined) this.run.reporter.add([error("Instances differ from the plan", detail)]);
  }

  private async store(
    stored: StoredComponent | undefined,
    found: StoredComponent,
    settled: boolean,
  ): Promise<StoredComponent> {
    const component = nextRecord(stored, found, settled);
    if (!stored || !sameComponent(stored, component))
      await this.recorder.commit([{ kind: "put-component", component }]);
    return component;
  }

  /** Gives the component's share of the state afterwards, unless the apply failed. */
  private async applyModule(
    address: ComponentAddress,
    context: engine.EngineContext,
    mode: PlanMode,
    variables: ReadonlyMap<string, InputValue>,
  ): Promise<State | undefined> {
    const { state, errored } = await engine.apply(context, {
      plan: withVariables({ ...this.planOf(address), mode }, variables),
      variables,
      journal: this.journalFor(address),
      emit: (event) => this.take(address, event),
    });
    return errored || this.run.stopped ? undefined : state;
  }

  /** Each run of the engine counts its intents from one. */
  private journalFor(component: ComponentAddress): Journal {
    const ids = new Map<number, number>();
    const idOf = (own: number): number => cached(ids, own, () => ++this.intents);
    return {
      append: async ({ begins, ends, changes: own }) => {
        const changes = liftStateChanges(component, own);
        if (!begins && ends === undefined && changes.length === 0) return;
        await this.options.journal.append({
          begins: begins && { ...begins, id: idOf(begins.id), address: intoComponent(component, begins.address) },
          ends: ends === undefined ? undefined : idOf(ends),
          changes,
        });
      },
    };
  }

  private take(component: ComponentAddress, event: ApplyEvent): void {
    if (event.kind !== "applied") {
      relay(this.run, component, event);
      return;
    }
    const changes = liftStateChanges(component, event.changes);
    for (const change of changes) this.recorder.draft.apply(change);
    const values = new Map(Array.from(event.values, ([key, value]) => [liftText(component, key), value]));
    if (changes.length > 0) this.options.emit({ kind: "applied", changes, values });
  }
}

function isDeparture({ action }: ComponentChange): boolean {
  return action === "delete" || action === "forget";
}
