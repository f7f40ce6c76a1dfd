import {
  checkedWorkspaceName,
  DEFAULT_WORKSPACE,
  openBackend,
  type StateBackend,
  type StateHolder,
  selectedWorkspace,
  selectWorkspace,
} from "../../../backends/index.js";
import { type Diagnostic, type Diagnostics, didYouMean, error, warning } from "../../../diagnostics/index.js";
import {
  CreateBackendWorkspaceResponseSchema,
  DeleteBackendWorkspaceResponseSchema,
  GetSelectedWorkspaceResponseSchema,
  ListBackendWorkspacesResponseSchema,
  SelectBackendWorkspaceResponseSchema,
} from "../../../gen/furrow/v1/workspace_pb.js";
import { type StateEdit, withStateEdit } from "../../../runs/index.js";
import type { JobInput } from "../../jobs.js";
import { backendOptions } from "../backend-options.js";
import { backendOf } from "../configuration.js";
import { Refusal } from "../refusal.js";
import { givenState } from "../states.js";
import type { Task } from "../task.js";

export function getSelectedWorkspace(task: Task): Promise<void> {
  return task.answer(GetSelectedWorkspaceResponseSchema, async (send) => send({ name: await selection(task) }));
}

export function listBackendWorkspaces(task: Task): Promise<void> {
  return task.answer(ListBackendWorkspacesResponseSchema, async (send) => {
    const names = await (await backendFor(task)).workspaces();
    send({ names: [...names], selected: await selection(task) });
  });
}

export function createBackendWorkspace(task: Task, input: JobInput<"createBackendWorkspace">): Promise<void> {
  return task.answer(CreateBackendWorkspaceResponseSchema, async () => {
    const name = checkedWorkspaceName(input.name);
    const { environment } = task.job;
    if (input.select && environment.TF_WORKSPACE && environment.TF_WORKSPACE !== name) throw overridden();
    const initial = input.tfstate && givenState(input.tfstate);
    const backend = await backendFor(task);
    const taken = (): Refusal => refusal("The workspace exists", `There is a workspace "${name}" already. Select it.`);
    if ((await backend.workspaces()).includes(name)) throw taken();

    if (initial) {
      await withLocked(task, backend.holder(name), input.lockTimeoutMilliseconds, async (edit) => {
        // Someone else has created it too, and has been quicker.
        if (edit.state.lineage !== "") throw taken();
        await edit.replace({ ...initial, ...edit.next }, []);
      });
    } else await backend.createWorkspace(name);
    if (input.select) await selectWorkspace(task.site.directory, environment, name);
  });
}

export function selectBackendWorkspace(task: Task, input: JobInput<"selectBackendWorkspace">): Promise<void> {
  return task.answer(SelectBackendWorkspaceResponseSchema, async (send) => {
    const name = checkedWorkspaceName(input.name);
    if (task.job.environment.TF_WORKSPACE) throw overridden();
    const backend = await backendFor(task);
    const names = await backend.workspaces();
    const created = !names.includes(name);
    if (created && !input.orCreate) throw missing(name, names);
    if (created) await backend.createWorkspace(name);
    if (name !== (await selection(task))) await selectWorkspace(task.site.directory, task.job.environment, name);
    send({ created });
  });
}

export function deleteBackendWorkspace(task: Task, input: JobInput<"deleteBackendWorkspace">): Promise<void> {
  return task.answer(DeleteBackendWorkspaceResponseSchema, async (send) => {
    const { name } = input;
    const backend = await backendFor(task);
    const names = await backend.workspaces();
    if (!names.includes(name)) throw missing(name, names);
    if (name === DEFAULT_WORKSPACE) throw refusal("Cannot delete the workspace", "The default one always exists.");
    if (name === (await selection(task))) {
      throw refusal("Cannot delete the workspace", `"${name}" is the selected one. Select another first.`);
    }
    const holder = backend.holder(name);
    const warnings: Diagnostics = [];
    await withLocked(task, holder, input.lockTimeoutMilliseconds, async (edit) => {
      const loss = await lossOf(edit, holder, warnings);
      if (loss && !input.force) {
        const detail = `"${name}" ${loss}. Destroy what it has first, or force the deletion to leave that untracked.`;
        throw new Refusal([...warnings, error("The workspace is not empty", detail)]);
      }
      await backend.deleteWorkspace(name);
      if (loss) warnings.push(untracked(name));
    });
    send({ diagnostics: warnings.map(task.toWire) });
  });
}

/** What deleting a workspace would lose track of. Outputs and data sources do not count. */
async function lossOf(edit: StateEdit, holder: StateHolder, warnings: Diagnostics): Promise<string | undefined> {
  const [first, ...others] = [...edit.state.objects.values()].filter(
    ({ address }) => address.resource.mode === "managed",
  );
  if (first) return `tracks ${first.address.text}${others.length > 0 ? ` and ${others.length} more` : ""}`;
  await edit.settle(warnings);
  return (await holder.journal.exists()) ? "has the journal of an apply that did not end" : undefined;
}

function withLocked(
  task: Task,
  holder: StateHolder,
  timeoutMs: number,
  work: (edit: StateEdit) => Promise<void>,
): Promise<void> {
  return withStateEdit(holder, { runId: task.job.id, timeoutMs, signal: task.link.signal }, work);
}

function backendFor(task: Task): Promise<StateBackend> {
  return openBackend(backendOptions(task, backendOf(task)));
}

function selection(task: Task): Promise<string> {
  return selectedWorkspace(task.site.directory, task.job.environment);
}

function refusal(summary: string, detail: string): Refusal {
  return new Refusal([error(summary, detail)]);
}

function missing(name: string, names: readonly string[]): Refusal {
  return refusal(
    "No such workspace",
    `The backend has no workspace ${JSON.stringify(name)}.${didYouMean(name, names)}`,
  );
}

function overridden(): Refusal {
  return refusal("TF_WORKSPACE is set", "It wins over any selection. Change it, or unset it and try again.");
}

function untracked(name: string): Diagnostic {
  return warning("Objects are left untracked", `What "${name}" tracked still exists, and no state knows of it.`);
}
