import { type ProviderSource, parseResourceInstance } from "../../../addresses/index.js";
import { StateLocked } from "../../../backends/index.js";
import { providerRequirements, resolveVariables } from "../../../config/index.js";
import { type Diagnostics, error } from "../../../diagnostics/index.js";
import * as engine from "../../../engine/index.js";
import { RunStatus } from "../../../gen/furrow/v1/event_pb.js";
import { type ProviderHost, ProviderUnavailable } from "../../../providers/index.js";
import type { ProviderSchema, ProviderSchemas } from "../../../schema/index.js";
import type { State } from "../../../state/index.js";
import type { ApplyOutcome, JobInput } from "../../jobs.js";
import { outputsToWire } from "../../wire/applied-change.js";
import { wantsValues } from "../../wire/planned-change.js";
import { statusOf } from "../../wire/summary.js";
import { loadFromDisk } from "../configuration.js";
import { engineContext } from "../engine-context.js";
import { EventStream } from "../event-stream.js";
import { withProviders } from "../providers.js";
import { Recording } from "../recording.js";
import { Refusal, reasonsFor, refuseIfErrors } from "../refusal.js";
import { workspaceOf } from "../states.js";
import type { Task } from "../task.js";
import { describeMissing, variableSources } from "../variables.js";

type Input = JobInput<"importObject">;
type Summary = ApplyOutcome["summary"];

export async function importObject(task: Task, input: Input): Promise<ApplyOutcome> {
  const events = new EventStream(task);
  const recording = new Recording(task, { ...input, omitStateDescriptions: false }, events);
  try {
    return { summary: await checkAndImport(task, input, events, recording), started: recording.started };
  } catch (thrown) {
    events.report(reasonsFor(thrown));
    const summary = { status: RunStatus.FAILED, stateLocked: thrown instanceof StateLocked };
    return { summary, started: recording.started };
  } finally {
    events.flush();
  }
}

async function checkAndImport(task: Task, input: Input, events: EventStream, recording: Recording): Promise<Summary> {
  const address = parseResourceInstance(input.address);
  if (!address) {
    const hint = /\[[^"\d]/.test(input.address) ? " A key needs double quotes, which the shell may have removed." : "";
    const detail = `${JSON.stringify(input.address)} is not the address of a resource instance.${hint}`;
    throw new Refusal([error("Invalid address", detail)]);
  }
  const diagnostics: Diagnostics = [];
  const sources = variableSources(task, input.variables);
  const { configuration } = loadFromDisk(task, diagnostics, sources);
  const { module } = configuration;
  const variables = resolveVariables(module, sources, diagnostics);
  refuseIfErrors(diagnostics);
  const missing = [...module.variables.values()].filter(
    (variable) => !variable.default && !variables.has(variable.name),
  );
  if (input.askForVariables && missing.length > 0)
    return { status: RunStatus.NEEDS_VARIABLES, missingVariables: describeMissing(missing) };
  events.report(diagnostics);

  const workspace = await workspaceOf(task);
  return recording.locked(module.backend, (edit) =>
    withProviders(task, providerRequirements(configuration), async ({ host }) => {
      const context = engineContext(task, {
        configuration,
        providers: host,
        workspace,
        parallelism: input.parallelism,
      });
      const schemas = wantsValues(input) ? await installedSchemas(host, edit.state) : new Map();
      const { state, errored } = await recording.perform(edit, schemas, (journal, send) =>
        engine.importInstance(context, {
          state: edit.state,
          address,
          id: input.id,
          variables,
          journal,
          // Looking for an object changes nothing, so one that is not found must not give a new state a lineage.
          emit: (event) => (event.kind === "applied" ? send(event) : events.addCommon(event)),
        }),
      );
      // Only an apply answers for the operations that were interrupted before it.
      await recording.commit(edit, state, "failed");
      const counts = { imported: recording.started ? 1 : 0 };
      return { status: statusOf(errored, context.signal), counts, outputs: outputsToWire(state, input.values) };
    }),
  );
}

/** For describing the other objects. One whose provider is missing is described without its value. */
async function installedSchemas(host: ProviderHost, { objects }: State): Promise<ProviderSchemas> {
  const schemas = new Map<ProviderSource, ProviderSchema>();
  for (const source of new Set(Array.from(objects.values(), ({ provider }) => provider.source))) {
    try {
      schemas.set(source, await host.schema(source));
    } catch (thrown) {
      if (!(thrown instanceof ProviderUnavailable)) throw thrown;
    }
  }
  return schemas;
}
