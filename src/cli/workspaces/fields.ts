import { type Timestamp, timestampDate } from "@bufbuild/protobuf/wkt";
import { VersionCause, type Workspace, type WorkspaceVersion } from "../../client/index.js";

// What -json prints. A field that is released here stays for good.

export function workspaceFields({ name, createTime, creator, keepVersions, latest, lock }: Workspace): object {
  return {
    name,
    created: timeText(createTime),
    creator,
    keep_versions: keepVersions || null,
    latest: latest ? versionFields(latest) : null,
    lock: lock ? { holder: lock.holder, since: timeText(lock.lockTime), run_id: lock.runId || null } : null,
  };
}

export function versionFields(version: WorkspaceVersion): object {
  return {
    version: version.number,
    time: timeText(version.createTime),
    author: version.author,
    cause: VersionCause[version.cause]?.toLowerCase() ?? null,
    run_id: version.runId || null,
    recovered: version.recovered,
    restored_from: version.restoredFrom || null,
    lineage: version.state?.lineage,
    serial: Number(version.state?.serial),
    objects: version.objectCount,
    outputs: version.outputCount,
  };
}

function timeText(time: Timestamp | undefined): string | undefined {
  return time && timestampDate(time).toISOString();
}
