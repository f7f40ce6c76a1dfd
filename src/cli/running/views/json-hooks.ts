// Progress, as the hook messages of Terraform's machine-readable UI.

import { Operation, OperationStatus, type Progress } from "../../../client/index.js";
import type { JsonLog } from "../../ui/json-log.js";
import { addressJson } from "./json-changes.js";
import { completedText, failedText, idText, startedText, stillText, wordsFor } from "./wording.js";

const EPHEMERAL = new Set([Operation.OPEN, Operation.RENEW, Operation.CLOSE]);

export function emitHook(log: JsonLog, progress: Progress): void {
  // The format has no hook for an import: its planned change tells of it.
  if (progress.operation === Operation.IMPORT) return;
  if (progress.operation === Operation.REFRESH) emitRefresh(log, progress);
  else if (progress.operation === Operation.PROVISION) emitProvision(log, progress);
  else emitOperation(log, progress);
}

export function emitStillRunning(log: JsonLog, progress: Progress, milliseconds: number): void {
  if (progress.operation === Operation.REFRESH || progress.operation === Operation.IMPORT) return;
  const fields = { action: wordsFor(progress).action, elapsed_seconds: milliseconds / 1000 };
  emit(log, progress, `${familyOf(progress)}_progress`, stillText(progress, milliseconds), fields);
}

function emitRefresh(log: JsonLog, progress: Progress): void {
  if (progress.status === OperationStatus.STARTED) {
    emit(log, progress, "refresh_start", startedText(progress), idJson(progress));
  } else if (progress.status === OperationStatus.COMPLETED) {
    emit(log, progress, "refresh_complete", `Refresh complete${idText(progress)}`, idJson(progress));
  }
}

function emitProvision(log: JsonLog, progress: Progress): void {
  const { status, provisioner, output } = progress;
  if (status === OperationStatus.STARTED) {
    emit(log, progress, "provision_start", startedText(progress), { provisioner });
  } else if (status === OperationStatus.OUTPUT) {
    emit(log, progress, "provision_progress", `(${provisioner}): ${output}`, { provisioner, output });
  } else {
    const outcome = status === OperationStatus.COMPLETED ? "complete" : "errored";
    emit(log, progress, `provision_${outcome}`, `(${provisioner}) Provisioning ${outcome}`, { provisioner });
  }
}

function emitOperation(log: JsonLog, progress: Progress): void {
  const family = familyOf(progress);
  const { action } = wordsFor(progress);
  const elapsed_seconds = Math.round(progress.elapsedMilliseconds / 1000);
  if (progress.status === OperationStatus.STARTED) {
    emit(log, progress, `${family}_start`, startedText(progress), { action, ...idJson(progress) });
  } else if (progress.status === OperationStatus.COMPLETED) {
    const id = progress.operation === Operation.DELETE ? undefined : idJson(progress);
    emit(log, progress, `${family}_complete`, completedText(progress), { action, ...id, elapsed_seconds });
  } else if (progress.status === OperationStatus.FAILED) {
    emit(log, progress, `${family}_errored`, failedText(progress), { action, elapsed_seconds });
  }
}

function emit(log: JsonLog, { address }: Progress, type: string, text: string, fields: object): void {
  log.emit(type, `${address?.text}: ${text}`, { hook: { resource: addressJson(address), ...fields } });
}

function familyOf({ operation }: Progress): string {
  return EPHEMERAL.has(operation) ? "ephemeral_op" : "apply";
}

function idJson({ idKey, idValue }: Progress): object {
  return idKey ? { id_key: idKey, id_value: idValue } : {};
}
