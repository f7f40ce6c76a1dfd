import { create } from "@bufbuild/protobuf";
import { timestampFromMs } from "@bufbuild/protobuf/wkt";
import type { WorkspaceStatus, WorkspaceVersion } from "../../backends/index.js";
import {
  VersionCause,
  type WorkspaceVersion as VersionMessage,
  WorkspaceVersionSchema,
} from "../../gen/furrow/v1/history_pb.js";
import { type Workspace, WorkspaceSchema } from "../../gen/furrow/v1/stored_workspace_pb.js";

const CAUSES = {
  create: VersionCause.CREATE,
  apply: VersionCause.APPLY,
  import: VersionCause.IMPORT,
  edit: VersionCause.EDIT,
  restore: VersionCause.RESTORE,
} as const;

export function workspaceToWire({ name, created, creator, keepVersions, latest, lock }: WorkspaceStatus): Workspace {
  return create(WorkspaceSchema, {
    name,
    createTime: timestampFromMs(created),
    creator,
    keepVersions,
    latest: latest && versionToWire(latest),
    lock: lock && { holder: lock.who, lockTime: timestampFromMs(lock.since), runId: lock.runId },
  });
}

export function versionToWire(version: WorkspaceVersion): VersionMessage {
  const { number, cause, runId, recovered, restoredFrom, lineage, serial } = version;
  return create(WorkspaceVersionSchema, {
    number,
    createTime: timestampFromMs(version.time),
    author: version.who,
    cause: cause && CAUSES[cause],
    runId,
    recovered,
    restoredFrom,
    state: { lineage, serial: BigInt(serial) },
    objectCount: version.objects,
    outputCount: version.outputs,
  });
}
