import {
  type BlockAddress,
  type ModuleInstanceAddress,
  type ModulePath,
  ROOT_MODULE,
  UNKNOWN_KEY,
} from "../../addresses/index.js";
import type { Condition, Configuration, InputValue } from "../../config/index.js";
import type { Diagnostics, Severity } from "../../diagnostics/index.js";
import { createFunctions } from "../../functions/index.js";
import type { Scope } from "../../hcl/index.js";
import type { Provider } from "../../providers/index.js";
import { CheckLedger } from "../evaluation/check-ledger.js";
import { type Complaint, judge, type Verdict } from "../evaluation/conditions.js";
import { Functions } from "../evaluation/functions.js";
import { ModuleInstance } from "../evaluation/module-instance.js";
import { type Bindings, ModuleScope, type Phase, type Surroundings } from "../evaluation/scope.js";
import type { Graph, Node } from "../graph/nodes.js";
import { Census } from "./census.js";
import type { Run } from "./run.js";

export interface WalkSettings {
  readonly phase: Phase;
  /** The phase that functions act as in, if it is another. */
  readonly functionPhase?: Phase;
  /** Go on past a failure, with an unknown in its place. */
  readonly persistent?: boolean;
  /** Refuse to configure a provider with unknown values, since no later phase will know them. */
  readonly knownProviders?: boolean;
  /** An unknown expansion or provider configuration is no error, and providers may defer. */
  readonly allowDeferral?: boolean | undefined;
  readonly inputs: ReadonlyMap<string, InputValue>;
  readonly planTimestamp: string | undefined;
  /** Of a failed precondition or postcondition. */
  readonly conditionSeverity: Severity;
}

/** One pass over the graph: the module instances that it has found, their values, and the means to evaluate more. */
export class Walk {
  readonly root: ModuleInstance;
  readonly checks: CheckLedger;
  readonly census: Census;
  /** How many instances a block has in all instances of its module, for those that may have too many. */
  readonly blockTotals = new Map<BlockAddress, Promise<number>>();
  /** How to get each provider whose configuration has been evaluated, by address with key. */
  readonly providers = new Map<string, () => Promise<Provider>>();
  /** The blocks with an instance that is left for a later round. */
  readonly deferredBlocks = new Set<BlockAddress>();
  /** Some block's instances are not known yet. */
  undecided = false;
  /** Undoes what the walk opened; the last goes first. */
  readonly cleanups: (() => Promise<void>)[] = [];
  private readonly instances = new Map<ModulePath, readonly ModuleInstance[]>();
  private readonly functions: Functions;
  private readonly surroundings: Surroundings;

  constructor(
    readonly run: Run,
    readonly graph: Graph,
    readonly settings: WalkSettings,
  ) {
    const { configuration, host, workingDirectory, workspace } = run.context;
    const { phase, functionPhase = phase, planTimestamp } = settings;
    this.root = new ModuleInstance(ROOT_MODULE, configuration);
    this.instances.set("", [this.root]);
    this.census = new Census(run);
    this.checks = new CheckLedger(graph);
    this.functions = new Functions(
      createFunctions({ host, phase: functionPhase, planTimestamp }),
      run.schemas,
      (source) => run.sessions.any(source),
    );
    this.surroundings = {
      phase,
      rootDirectory: configuration.directory,
      workingDirectory,
      workspace,
      functionsOf: (module) => this.functions.tableOf(module),
    };
  }

  /** Undefined until the module's call has been expanded. */
  instancesOf(path: ModulePath): readonly ModuleInstance[] | undefined {
    return this.instances.get(path);
  }

  setInstances(path: ModulePath, instances: readonly ModuleInstance[]): void {
    this.instances.set(path, instances);
  }

  findInstance({ steps }: ModuleInstanceAddress): ModuleInstance | undefined {
    return steps.reduce<ModuleInstance | undefined>(
      (module, { name, key }) => module?.calls.get(name)?.get(key),
      this.root,
    );
  }

  /** Whether it is too early to say if this module instance is declared. */
  isUndecided({ steps }: ModuleInstanceAddress): boolean {
    let module = this.undecided ? this.root : undefined;
    for (const { name, key } of steps) {
      const instances = module?.calls.get(name);
      if (instances?.get(UNKNOWN_KEY)) return true;
      module = instances?.get(key);
    }
    return false;
  }

  /** The instance, or one without values if it is no longer declared. */
  instanceAt(address: ModuleInstanceAddress, configuration: Configuration): ModuleInstance {
    return this.findInstance(address) ?? new ModuleInstance(address, configuration);
  }

  scope(module: ModuleInstance, bindings: Bindings = {}): Scope {
    return new ModuleScope(this.surroundings, module, bindings);
  }

  /** Runs `work`, which may be repeated, and leaves what it finds to the caller. */
  attempt<T>(work: (diagnostics: Diagnostics) => T): Promise<{ result: T; diagnostics: Diagnostics }> {
    return this.functions.settle(work);
  }

  /** Runs `work`, which may be repeated, reports what it finds, and halts on an error. */
  async evaluate<T>(address: string | undefined, work: (diagnostics: Diagnostics) => T): Promise<T> {
    const { result, diagnostics } = await this.functions.settle(work);
    this.run.reporter.check(diagnostics, this.shown(address));
    return result;
  }

  /** Judges and records every rule, and then halts if one has failed with an error. */
  async verify(
    node: Node,
    address: string,
    rules: readonly Condition[],
    scope: Scope,
    complaint: Complaint,
  ): Promise<Verdict[]> {
    const { result, diagnostics } = await this.functions.settle((found) =>
      rules.map((rule) => judge(rule, scope, complaint, found)),
    );
    for (const verdict of result) this.checks.record(node.address, address, verdict);
    this.run.reporter.check(diagnostics, this.shown(address));
    return result;
  }

  /** Validation speaks of blocks, not of instances. */
  shown(address: string | undefined): string | undefined {
    return this.settings.phase === "validate" ? undefined : address;
  }
}
