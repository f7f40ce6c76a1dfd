import {
  enclosingAddresses,
  type ModuleInstanceAddress,
  type ProviderSource,
  ROOT_MODULE,
  within,
} from "../../addresses/index.js";
import type { InputValue, Repetition, StackRemoval } from "../../config/index.js";
import type { Diagnostics } from "../../diagnostics/index.js";
import {
  Census,
  expand,
  Functions,
  type Iteration,
  type Phase,
  type Reporter,
  type Run,
  UNKNOWN_ITERATION,
} from "../../engine/index.js";
import { createFunctions } from "../../functions/index.js";
import type { Scope } from "../../hcl/index.js";
import type { Provider } from "../../providers/index.js";
import type { StackGraph } from "./graph.js";
import { StackInstance, StackScope } from "./instance.js";
import type { StackNodes } from "./nodes.js";

export interface WalkSettings {
  readonly phase: Phase;
  /** The phase that functions act as in, if it is another. */
  readonly functionPhase?: Phase | undefined;
  readonly inputs: ReadonlyMap<string, InputValue>;
  readonly planTimestamp: string | undefined;
  /** Go on past a failure, with an unknown in its place. */
  readonly persistent?: boolean;
  /** Where mistakes go, if not to the run's. Those in the root stack's variables always go there. */
  readonly reporter?: Reporter;
  /** The instances of embedded stacks that an address in a `removed` block stands for. By default, none. */
  readonly removedStacks?: (from: string) => Iterable<ModuleInstanceAddress>;
}

/** For each of a module's provider configurations, the address of the stack's. Undefined while that is unknown. */
export type PassedProviders = ReadonlyMap<string, string | undefined>;

/** What a `removed` block says of one address. */
export interface Claim {
  readonly removal: StackRemoval;
  readonly providers: PassedProviders;
}

/** One pass over a stack's graph: the instances that it has found, their values, and the means to evaluate more. */
export class StackWalk {
  readonly root: StackInstance;
  readonly reporter: Reporter;
  /** By address with key, such as `provider.aws.region["eu"]`. */
  readonly providers = new Map<string, { readonly source: ProviderSource; get(): Promise<Provider> }>();
  /** The provider blocks whose instances are not known yet, by address. */
  readonly undecidedProviders: string[] = [];
  /** The addresses in which it is too early to say what is declared and what is removed. */
  readonly undecided = new Set<string>();
  /** By address. One without a key takes in every instance. */
  readonly claims = new Map<string, Claim>();
  private readonly instances = new Map<StackNodes, StackInstance[]>();
  private readonly byAddress = new Map<string, StackInstance>();
  private readonly functions: Functions;
  private readonly census: Census;

  constructor(
    readonly run: Run,
    readonly graph: StackGraph,
    readonly settings: WalkSettings,
  ) {
    const { phase, functionPhase = phase, planTimestamp, inputs } = settings;
    this.census = new Census(run);
    this.reporter = settings.reporter ?? run.reporter;
    this.root = this.add(new StackInstance(ROOT_MODULE, graph.root, inputs));
    const builtIn = createFunctions({ host: run.context.host, phase: functionPhase, planTimestamp });
    this.functions = new Functions(builtIn, run.schemas, (source) => run.sessions.any(source));
  }

  add(stack: StackInstance): StackInstance {
    const siblings = this.instances.get(stack.nodes) ?? [];
    this.instances.set(stack.nodes, siblings);
    siblings.push(stack);
    this.byAddress.set(stack.address.text, stack);
    return stack;
  }

  instancesOf(nodes: StackNodes): readonly StackInstance[] {
    return this.instances.get(nodes) ?? [];
  }

  stackAt(address: ModuleInstanceAddress): StackInstance | undefined {
    return this.byAddress.get(address.text);
  }

  isUndecided(address: ModuleInstanceAddress): boolean {
    return this.undecided.size > 0 && enclosingAddresses(address).some((text) => this.undecided.has(text));
  }

  /** The innermost, if several take it in. */
  claimOn(address: ModuleInstanceAddress): Claim | undefined {
    const text = enclosingAddresses(address).findLast((enclosing) => this.claims.has(enclosing));
    return text === undefined ? undefined : this.claims.get(text);
  }

  scope(stack: StackInstance, iteration?: Iteration): Scope {
    return new StackScope(this.functions.tableOf(stack.nodes.configuration), this.settings.phase, stack, iteration);
  }

  /** A block's instances. One with an unknown key stands for them while they are unknown, and in validation. */
  async iterationsOf(
    stack: StackInstance,
    name: string,
    repetition: Repetition | undefined,
  ): Promise<readonly Iteration[]> {
    const scope = this.scope(stack);
    const address = within(stack.address.text, name);
    const found = await this.evaluate(address, (problems) => expand(repetition, scope, problems));
    if (found && this.settings.phase !== "validate")
      this.census.add(found.length, address, repetition?.expression.range);
    return !found || (repetition && this.settings.phase === "validate") ? [UNKNOWN_ITERATION] : found;
  }

  /** Runs `work`, which may be repeated, and leaves what it finds to the caller. */
  attempt<T>(work: (diagnostics: Diagnostics) => T): Promise<{ result: T; diagnostics: Diagnostics }> {
    return this.functions.settle(work);
  }

  /** Runs `work`, which may be repeated, reports what it finds, and halts on an error. */
  async evaluate<T>(
    address: string,
    work: (diagnostics: Diagnostics) => T,
    reporter: Reporter = this.reporter,
  ): Promise<T> {
    const { result, diagnostics } = await this.attempt(work);
    reporter.check(diagnostics, this.settings.phase === "validate" ? undefined : address);
    return result;
  }
}
