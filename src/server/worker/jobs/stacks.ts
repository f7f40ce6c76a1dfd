import { providerRequirements } from "../../../config/index.js";
import type { Diagnostics } from "../../../diagnostics/index.js";
import { ComponentStatus, ListComponentsResponseSchema } from "../../../gen/furrow/v1/configuration_pb.js";
import type { MigrateEdit } from "../../../gen/furrow/v1/edit_pb.js";
import * as stacks from "../../../stacks/index.js";
import { type Edit, EMPTY_STATE, type State } from "../../../state/index.js";
import type { JobInput } from "../../jobs.js";
import { loadFromDisk } from "../configuration.js";
import { engineContext } from "../engine-context.js";
import { listPieces } from "../pieces.js";
import { withProviders } from "../providers.js";
import { Refusal } from "../refusal.js";
import { givenState, lookAtState, workspaceOf } from "../states.js";
import type { Task } from "../task.js";

const STATUSES = {
  declared: ComponentStatus.DECLARED,
  removed: ComponentStatus.REMOVED,
  undeclared: ComponentStatus.UNDECLARED,
} as const;

export function listComponents(task: Task, input: JobInput<"listComponents">): Promise<void> {
  return task.answer(ListComponentsResponseSchema, async (send) => {
    const warnings: Diagnostics = [];
    const listed = await componentsOf(task, await lookAtState(task, input.state), warnings);
    send({ diagnostics: warnings.map(task.toWire) });
    const all = listed.map(({ address, status, call, dependencies, instances }) => ({
      address,
      status: STATUSES[status],
      directory: call?.configuration.directory,
      repeated: call?.repetition !== undefined,
      dependencies: [...dependencies],
      instances: instances.map(({ text }) => text),
    }));
    const sizeOf = ({ address, dependencies, instances }: (typeof all)[number]): number =>
      address.length + dependencies.join().length + instances.join().length;
    for (const components of listPieces(all, sizeOf)) send({ components });
  });
}

/** Gives the edit for a stack's state, or undefined after reporting an error. */
export type Migration = (destination: State, diagnostics: Diagnostics) => Edit | undefined;

/** Does all that needs no lock. */
export async function prepareMigration(task: Task, { tfstate, mappings }: MigrateEdit): Promise<Migration> {
  const source = givenState(tfstate);
  const components = await componentsOf(task, EMPTY_STATE, []);
  return (destination, diagnostics) => stacks.migrate(components, { source, destination }, mappings, diagnostics);
}

async function componentsOf(
  task: Task,
  state: State,
  warnings: Diagnostics,
): Promise<readonly stacks.ListedComponent[]> {
  const { configuration } = loadFromDisk(task, warnings);
  const workspace = await workspaceOf(task);
  const { components, diagnostics } = await withProviders(task, providerRequirements(configuration), ({ host }) =>
    stacks.listComponents(engineContext(task, { configuration, providers: host, workspace }), state),
  );
  if (!components) throw new Refusal(diagnostics);
  for (const diagnostic of diagnostics) warnings.push(diagnostic);
  return components;
}
