import {
  type ComponentAddress,
  compareModules,
  outOfComponent,
  type ProviderSource,
  type ResourceName,
  splitComponent,
} from "../../addresses/index.js";
import type { InputValue } from "../../config/index.js";
import * as engine from "../../engine/index.js";
import type {
  ComponentChange,
  DeferredChange,
  InputChange,
  OutputChange,
  Plan,
  PlanEvent,
  PlanMode,
  RelevantAttribute,
  ResourceChange,
} from "../../plan/index.js";
import { type ProviderSchemas, schemaSubset } from "../../schema/index.js";
import { diffStates, EMPTY_STATE, StateDraft } from "../../state/index.js";
import { cached, compareText } from "../../values/index.js";
import { relay } from "../components/embedding.js";
import { liftChange, liftStateChanges, liftText, type Share } from "../components/translation.js";

type Found = Pick<
  Plan,
  | "priorState"
  | "schemas"
  | "changes"
  | "deferred"
  | "outputs"
  | "drift"
  | "relevantAttributes"
  | "stack"
  | "complete"
  | "applyable"
>;

interface Request {
  readonly mode: PlanMode;
  readonly variables: ReadonlyMap<string, InputValue>;
  readonly deferEverything: boolean;
}

/** A stack's plan while it is being made. Each change is announced as it is added. */
export class Findings {
  /** By address. */
  readonly components = new Map<string, ComponentChange>();
  /** The component blocks with an instance that is not complete. */
  readonly incomplete = new Set<string>();
  /** Which components there are is not known yet. */
  undecided = false;
  private readonly prior: StateDraft;
  private readonly changes: ResourceChange[] = [];
  private readonly deferred: DeferredChange[] = [];
  private readonly drift: ResourceChange[] = [];
  private readonly relevantAttributes: RelevantAttribute[] = [];
  private readonly outputs: OutputChange[] = [];
  private readonly inputs: InputChange[] = [];

  constructor(
    readonly run: engine.Run,
    readonly options: engine.PlanOptions,
    /** The state, by component. */
    readonly shares: ReadonlyMap<string, Share>,
  ) {
    this.prior = new StateDraft(options.state);
  }

  /** Has the engine plan a component's module, and takes in what it decides. It halts if that fails. */
  async planModule(address: ComponentAddress, context: engine.EngineContext, request: Request): Promise<Plan> {
    const state = this.shares.get(address.text)?.state ?? EMPTY_STATE;
    const replace = this.options.replace.filter(({ module }) => splitComponent(module)[0]?.text === address.text);
    const plan = await engine.plan(context, {
      ...this.options,
      ...request,
      state,
      replace: request.mode === "normal" ? replace.map(outOfComponent) : [],
      allowDeferral: true,
      emit: (event) => this.take(address, event),
    });
    for (const change of liftStateChanges(address, diffStates(state, plan.priorState))) this.prior.apply(change);
    for (const { resource, path } of plan.relevantAttributes)
      this.relevantAttributes.push({ resource: liftText(address, resource), path });
    if (plan.errored || this.run.stopped) throw new engine.Halt();
    return plan;
  }

  addChange(change: ResourceChange): void {
    this.changes.push(change);
    this.options.emit({ kind: "resource-change", change });
  }

  addComponent(change: ComponentChange): void {
    this.components.set(change.address.text, change);
    if (!change.complete) this.incomplete.add(change.address.path);
    this.options.emit({ kind: "component-change", change });
  }

  addOutput(change: OutputChange): void {
    this.outputs.push(change);
    this.options.emit({ kind: "output-change", change });
  }

  addInput(change: InputChange): void {
    this.inputs.push(change);
    this.options.emit({ kind: "input-change", change });
  }

  finish(): Found {
    const byName = (a: OutputChange, b: OutputChange): number => compareText(a.name, b.name);
    const components = [...this.components.values()].sort((a, b) => compareModules(a.address, b.address));
    const acting = [...components.filter(({ deferred }) => !deferred), ...this.outputs, ...this.inputs];
    return {
      priorState: this.prior.snapshot(),
      schemas: this.schemasUsed(),
      changes: this.changes.sort(engine.compareChanges),
      deferred: this.deferred.sort((a, b) => engine.compareChanges(a.change, b.change)),
      drift: this.drift.sort(engine.compareChanges),
      relevantAttributes: this.relevantAttributes.sort((a, b) => compareText(a.resource, b.resource)),
      outputs: this.outputs.sort(byName),
      stack: { components, inputs: this.inputs.sort(byName) },
      complete: !this.undecided && this.incomplete.size === 0,
      applyable: acting.some(({ action }) => action !== "no-op"),
    };
  }

  private take(component: ComponentAddress, event: PlanEvent): void {
    if (event.kind === "diagnostic" || event.kind === "progress") relay(this.run, component, event);
    else if (event.kind === "resource-change") this.addChange(liftChange(component, event.change));
    else if (event.kind === "drift") {
      const change = liftChange(component, event.change);
      this.drift.push(change);
      this.options.emit({ kind: "drift", change });
    } else if (event.kind === "deferred-change") {
      const deferred = { ...event.deferred, change: liftChange(component, event.deferred.change) };
      this.deferred.push(deferred);
      this.options.emit({ kind: "deferred-change", deferred });
    }
  }

  private schemasUsed(): ProviderSchemas {
    const used = new Map<ProviderSource, Map<string, ResourceName>>();
    const lists = [
      this.changes,
      this.deferred.map(({ change }) => change),
      this.prior.objects.values(),
      this.options.state.objects.values(),
    ];
    for (const list of lists) {
      for (const { provider, address } of list) {
        const { resource } = address;
        cached(used, provider.source, () => new Map()).set(`${resource.mode} ${resource.type}`, resource);
      }
    }
    return new Map(
      Array.from(this.run.schemas, ([source, schema]) => [
        source,
        schemaSubset(schema, used.get(source)?.values() ?? []),
      ]),
    );
  }
}
