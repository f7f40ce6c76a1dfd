import type { WorkspaceService } from "../../gen/furrow/v1/stored_workspace_pb.js";
import type { JobInput, JobKind } from "../jobs.js";
import type { Parts } from "../parts.js";
import type { Call } from "../rpc/call.js";
import type { Handlers } from "../rpc/service.js";
import { type CommonRequest, settingOf } from "../setting.js";

export function workspaceService({ dispatcher }: Parts): Handlers<typeof WorkspaceService> {
  const ask =
    <Kind extends JobKind>(kind: Kind) =>
    (request: JobInput<Kind> & CommonRequest, call: Call): Promise<Uint8Array> =>
      dispatcher.ask(kind, request, settingOf(request, call, undefined), call.signal);

  return {
    createWorkspace: ask("createWorkspace"),
    getWorkspace: ask("getWorkspace"),
    listWorkspaces(request, call) {
      const listing = { ...request, readable: call.grants.flatMap(({ workspaces }) => workspaces) };
      return ask("listWorkspaces")(listing, call);
    },
    updateWorkspace: ask("updateWorkspace"),
    deleteWorkspace: ask("deleteWorkspace"),
    listWorkspaceObjects: ask("listWorkspaceObjects"),
    listWorkspaceOutputs: ask("listWorkspaceOutputs"),
    listWorkspaceVersions: ask("listWorkspaceVersions"),
    diffWorkspaceVersions: (request, call, { send }) =>
      dispatcher.stream("diffWorkspaceVersions", request, settingOf(request, call, undefined), call.signal, send),
    restoreWorkspaceVersion: ask("restoreWorkspaceVersion"),
  };
}
