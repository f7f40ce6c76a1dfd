import { blockOf, type ResourceInstanceAddress } from "../../addresses/index.js";
import type { InputValue } from "../../config/index.js";
import { type Diagnostics, didYouMean, error } from "../../diagnostics/index.js";
import type { ApplyEvent } from "../../plan/index.js";
import type { Journal, State } from "../../state/index.js";
import { Recorder } from "../applying/recorder.js";
import type { ApplyResult, EngineContext } from "../context.js";
import { buildGraph } from "../graph/build.js";
import type { Graph, ResourceNode } from "../graph/nodes.js";
import { importObject } from "../objects/read.js";
import { type Declared, declared, Subject } from "../objects/subject.js";
import { iterationsOf } from "../walk/instances.js";
import { succeeds } from "../walk/reporter.js";
import { Run } from "../walk/run.js";
import { NO_FAILURES, type Task } from "../walk/schedule.js";
import { runWalk, tasksOf } from "../walk/traverse.js";
import { inputProblems } from "../walk/variables.js";
import { Walk } from "../walk/walk.js";
import { Preparer, prerequisitesOf } from "./prerequisites.js";

export interface ImportOptions {
  readonly state: State;
  readonly address: ResourceInstanceAddress;
  readonly id: string;
  readonly variables: ReadonlyMap<string, InputValue>;
  readonly journal: Journal;
  readonly emit: (event: ApplyEvent) => void;
}

/** Stores an existing object as a declared instance, and changes nothing else. Its arguments are not evaluated. */
export async function importInstance(context: EngineContext, options: ImportOptions): Promise<ApplyResult> {
  const run = new Run(context, options.emit);
  const recorder = new Recorder(run, options.state, options.journal, options.emit);
  await run.perform(async () => {
    const { state, address, id, variables: inputs } = options;
    run.reporter.check([...requestProblems(options), ...inputProblems(context.configuration.module, inputs)]);
    run.checkKindOf(state);
    await run.loadSchemas();
    const problems: Diagnostics = [];
    const graph = buildGraph(context.configuration, run.schemas, [], problems);
    run.reporter.check(problems);
    const node = blockAt(run, graph, address);

    const walk = new Walk(run, graph, {
      phase: "plan",
      // No apply follows, for `timestamp` and `uuid` to wait for.
      functionPhase: "apply",
      knownProviders: true,
      inputs,
      planTimestamp: undefined,
      conditionSeverity: "warning",
    });
    const adopt = async (): Promise<void> => {
      const subject = await Subject.ofDeclared(walk, await instanceAt(walk, node, address));
      const { stored } = await importObject(subject, { id });
      await recorder.commit([{ kind: "put-object", object: stored }]);
    };
    const tasks = tasksOf(walk, prerequisitesOf(graph, node, address), new Preparer(walk, state));
    // As a task of the walk, it comes before the ephemeral resources that its provider uses are closed.
    const last: Task = {
      after: [...tasks.values()],
      run: async (inherited) => (inherited !== "all" && (await succeeds(adopt())) ? NO_FAILURES : "all"),
    };
    await runWalk(walk, [last]);
  });
  return { state: recorder.draft.snapshot(), errored: run.reporter.errored };
}

function requestProblems({ state, address, id }: ImportOptions): Diagnostics {
  if (address.resource.mode !== "managed")
    return [error("Not a managed resource", `${address.text} cannot be imported: only a resource block has objects.`)];
  if (id === "") return [error("Nothing to import", "The id must not be empty.")];
  if (!state.objects.has(address.text)) return [];
  const detail = `The state already has an object at ${address.text}. Remove or move that one first.`;
  return [error("Address is taken", detail)];
}

function blockAt(run: Run, { resources }: Graph, address: ResourceInstanceAddress): ResourceNode {
  const block = blockOf(address);
  const node = resources.get(block);
  if (node && !node.generated) return node;
  const hint = node ? "" : didYouMean(block, resources.keys());
  throw run.reporter.halt(error("No resource block to import into", `Declare ${block} first, even empty.${hint}`));
}

/** An object at an address that is not declared would be deleted by the next apply. */
async function instanceAt(walk: Walk, node: ResourceNode, address: ResourceInstanceAddress): Promise<Declared> {
  const module = walk.findInstance(address.module);
  const iterations = module ? await iterationsOf(walk, node.resource.repetition, module, address.resource.text) : [];
  const iteration = iterations.find(({ key }) => key === address.key);
  if (module && iteration) return declared(node, module, iteration);
  const detail = `The configuration does not declare ${address.text}, or a module's count or for_each is not known yet.`;
  throw walk.run.reporter.halt(error("No instance to import into", detail, node.range));
}
