import { providerRequirements } from "../../../config/index.js";
import { type Diagnostics, hasErrors } from "../../../diagnostics/index.js";
import { validateDraft } from "../../../editor/index.js";
import * as engine from "../../../engine/index.js";
import { ValidateResponseSchema } from "../../../gen/furrow/v1/configuration_pb.js";
import type { JobInput } from "../../jobs.js";
import { loadFromDisk } from "../configuration.js";
import { withSession } from "../editing/session.js";
import { engineContext } from "../engine-context.js";
import { developmentWarnings, withProviders } from "../providers.js";
import { reasonsFor } from "../refusal.js";
import { runtimeOf } from "../runtime.js";
import { workspaceOf } from "../states.js";
import type { Task } from "../task.js";

export async function validate(task: Task, { whileEditing }: JobInput<"validate">): Promise<void> {
  const diagnostics = await (whileEditing ? findDraftMistakes(task) : findMistakes(task)).catch(reasonsFor);
  task.send(ValidateResponseSchema, { valid: !hasErrors(diagnostics), diagnostics: diagnostics.map(task.toWire) });
}

async function findMistakes(task: Task): Promise<Diagnostics> {
  const warnings: Diagnostics = [];
  const { configuration } = loadFromDisk(task, warnings);
  const workspace = await workspaceOf(task);
  const found = await withProviders(task, providerRequirements(configuration), ({ host }) =>
    runtimeOf(configuration).validate(engineContext(task, { configuration, providers: host, workspace })),
  );
  return [...warnings, ...(await developmentWarnings(task, configuration)), ...found];
}

function findDraftMistakes(task: Task): Promise<Diagnostics> {
  return withSession(task, async ({ sources, schemas, context, diagnostics }) => {
    const { root } = sources;
    // A stack's walk needs every part, so it waits until loading finds nothing.
    if (root.stack) return diagnostics.length > 0 ? diagnostics : [...(await runtimeOf(root).validate(context))];
    return validateDraft(sources, schemas, [...diagnostics, ...(await engine.validate(context, schemas))]);
  });
}
