import { type ComponentAddress, intoComponent, moduleInstance } from "../../addresses/index.js";
import { type Diagnostic, error } from "../../diagnostics/index.js";
import { forgettingNotice, runTasks, storedValue, succeeds } from "../../engine/index.js";
import type { ComponentChange, ResourceChange } from "../../plan/index.js";
import { DYNAMIC_NULL, nullValue } from "../../values/index.js";
import { type Assignment, embed } from "../components/embedding.js";
import { Hindsight } from "../components/hindsight.js";
import { knownProviders, recalledInputs } from "../components/records.js";
import { dependenciesOf, removalTasks } from "../components/removal-order.js";
import type { Share } from "../components/translation.js";
import { providersOf } from "../walk/arguments.js";
import type { StackGraph } from "../walk/graph.js";
import type { Claim, PassedProviders, StackWalk, WalkSettings } from "../walk/walk.js";
import type { Findings } from "./findings.js";

/** Plans the end of each stored component that the `present` walk did not declare. A destroy has no such walk. */
export async function planDepartures(
  findings: Findings,
  graph: StackGraph,
  settings: WalkSettings,
  present: StackWalk | undefined,
): Promise<void> {
  const { run, shares, components } = findings;
  for (const { address } of components.values()) {
    const claim = present?.claimOn(address);
    const detail = `${address.text} is still declared. Take it out of the stack, or out of this block.`;
    if (claim) throw run.reporter.halt(error("Component is both declared and removed", detail, claim.removal.range));
  }
  const all = [...shares.values()];
  const departing = all.filter(
    ({ record }) => !components.has(record.address.text) && !present?.isUndecided(record.address),
  );
  if (present && departing.length === 0) return;

  const leaving = new Set(departing);
  const unsettled = all.filter((share) => !leaving.has(share) && !components.get(share.record.address.text)?.complete);
  const planner = new DeparturePlanner(
    findings,
    present,
    await Hindsight.of(run, graph, settings, shares),
    dependenciesOf(unsettled),
  );
  await runTasks(removalTasks(run, departing, (share) => planner.plan(share)).values());
}

class DeparturePlanner {
  constructor(
    private readonly findings: Findings,
    private readonly present: StackWalk | undefined,
    private readonly past: Hindsight,
    /** The blocks that something may still be using after this round. */
    private readonly needed: Set<string>,
  ) {}

  async plan(share: Share): Promise<void> {
    const { findings, past } = this;
    const { record } = share;
    const { address } = record;
    const claim = this.present?.claimOn(address) ?? past.walk.claimOn(address);
    const action = claim?.removal.destroy === false ? "forget" : "delete";
    const deferred = this.needed.has(address.path);
    const conclude = (change: Partial<ComponentChange> & Pick<ComponentChange, "complete">): void => {
      findings.addComponent({ ...record, action, deferred, directory: undefined, ...change });
      if (!change.complete) for (const block of record.dependencies) this.needed.add(block);
    };

    // These need neither a module nor a provider, and take nothing away that another could be using.
    if (
      action === "forget" ||
      [...share.state.objects.values()].every((object) => object.address.resource.mode === "data")
    ) {
      this.forgetObjects(share);
      return conclude({ deferred: false, complete: true });
    }
    const assignment = await this.assignmentOf(share, claim);
    if (!assignment) {
      past.explain();
      if (past.walk.isUndecided(address)) return conclude({ deferred: true, complete: false });
      throw findings.run.reporter.halt(unclaimed(address));
    }
    const { configuration, providers } = assignment;
    const variables = recalledInputs(configuration.module, record.inputs);
    const planning = findings.planModule(address, embed(past.walk, assignment).context, {
      mode: "destroy",
      variables,
      deferEverything: deferred,
    });
    const complete = (await succeeds(planning)) && (await planning).complete && !deferred;
    if (!complete && !deferred) past.explain();
    await planning;
    conclude({ complete, directory: configuration.directory, providers: knownProviders(providers) });
  }

  /** By its `removed` block, or else by the component block that it came from. */
  private async assignmentOf({ record }: Share, claim: Claim | undefined): Promise<Assignment | undefined> {
    const { address } = record;
    const { walk, iterations } = this.past;
    if (claim && !claim.removal.configuration.stack)
      return {
        address,
        configuration: claim.removal.configuration,
        providers: withStored(claim.providers, record.providers),
      };

    const step = address.steps.at(-1);
    const stack = walk.stackAt(moduleInstance(address.steps.slice(0, -1)));
    const call = stack?.nodes.configuration.stack?.components.get(step?.name ?? "");
    if (!stack || !call) return undefined;
    // An expression that fails for this key gives an unknown, and so leaves it to the state.
    const scope = walk.scope(stack, iterations.get(address.text) ?? { key: step?.key });
    const { result } = await walk.attempt((found) => providersOf(walk, call, scope, found));
    return { address, configuration: call.configuration, providers: withStored(result, record.providers) };
  }

  private forgetObjects({ record, state }: Share): void {
    const { run } = this.findings;
    const managed = [...state.objects.values()].filter(({ address }) => address.resource.mode === "managed");
    const changes = managed.map((object): ResourceChange => {
      const { deposedKey, provider } = object;
      const schema = run.schemas.get(provider.source)?.resource("managed", object.address.resource.type);
      const before = storedValue(object, schema) ?? DYNAMIC_NULL;
      const address = intoComponent(record.address, object.address);
      return {
        address,
        deposedKey,
        provider,
        action: "forget",
        before,
        after: nullValue(before.type),
        replacePaths: [],
      };
    });
    for (const change of changes) this.findings.addChange(change);
    run.reporter.add(forgettingNotice(changes));
  }
}

/** The providers that a component was applied with stand in for those that the configuration cannot name. */
function withStored(configured: PassedProviders, stored: ReadonlyMap<string, string>): PassedProviders {
  return new Map([...configured, ...stored, ...knownProviders(configured)]);
}

function unclaimed({ text }: ComponentAddress): Diagnostic {
  const detail =
    `${text} has objects, and the stack no longer declares it. To delete them, add a removed block with its ` +
    "source and providers; to leave them in existence, give that block lifecycle { destroy = false }.";
  return error("Component is gone without a removed block", detail);
}
