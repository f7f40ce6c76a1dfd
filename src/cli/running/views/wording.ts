// Status lines. Tools that wrap Terraform match these in its output, so their wording is a format.

import { type ApplySummary, type ChangeCounts, Operation, PlanMode, type Progress } from "../../../client/index.js";

interface OperationWords {
  /** As `action` in a JSON hook. */
  readonly action: string;
  readonly doing: string;
  readonly noun: string;
}

const WORDS = new Map<Operation, OperationWords>([
  [Operation.REFRESH, { action: "read", doing: "Refreshing state", noun: "Refresh" }],
  [Operation.IMPORT, { action: "import", doing: "Importing", noun: "Import" }],
  [Operation.READ, { action: "read", doing: "Reading", noun: "Read" }],
  [Operation.CREATE, { action: "create", doing: "Creating", noun: "Creation" }],
  [Operation.UPDATE, { action: "update", doing: "Modifying", noun: "Modifications" }],
  [Operation.DELETE, { action: "delete", doing: "Destroying", noun: "Destruction" }],
  [Operation.PROVISION, { action: "provision", doing: "Provisioning", noun: "Provisioning" }],
  [Operation.OPEN, { action: "open", doing: "Opening", noun: "Opening" }],
  [Operation.RENEW, { action: "renew", doing: "Renewing", noun: "Renewal" }],
  [Operation.CLOSE, { action: "close", doing: "Closing", noun: "Closing" }],
]);

/** For an operation that a newer daemon has. */
const OTHER: OperationWords = { action: "noop", doing: "Working", noun: "Work" };

export function wordsFor({ operation }: Progress): OperationWords {
  return WORDS.get(operation) ?? OTHER;
}

export function subjectOf({ address }: Progress): string {
  return address?.deposedKey ? `${address.text} (deposed object ${address.deposedKey})` : (address?.text ?? "");
}

export function startedText(progress: Progress): string {
  if (progress.operation === Operation.PROVISION) return `Provisioning with '${progress.provisioner}'...`;
  return `${wordsFor(progress).doing}...${idText(progress)}`;
}

export function stillText(progress: Progress, milliseconds: number): string {
  const id = progress.idKey && `${progress.idKey}=${progress.idValue}, `;
  return `Still ${wordsFor(progress).doing.toLowerCase()}... [${id}${durationText(milliseconds)} elapsed]`;
}

export function completedText(progress: Progress): string {
  const id = progress.operation === Operation.DELETE ? "" : idText(progress);
  return `${wordsFor(progress).noun} complete after ${durationText(progress.elapsedMilliseconds)}${id}`;
}

export function failedText(progress: Progress): string {
  return `${wordsFor(progress).noun} errored after ${durationText(progress.elapsedMilliseconds)}`;
}

export function idText({ idKey, idValue }: Progress): string {
  return idKey && ` [${idKey}=${idValue}]`;
}

/** Whole seconds, as in `1h2m3s`. */
export function durationText(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  return `${hours > 0 ? `${hours}h` : ""}${minutes > 0 ? `${minutes % 60}m` : ""}${seconds % 60}s`;
}

type Counts = Pick<ChangeCounts, "added" | "changed" | "removed" | "imported">;

export function countsOf(summary: { counts?: ChangeCounts | undefined }): Counts {
  return summary.counts ?? { added: 0, changed: 0, removed: 0, imported: 0 };
}

export function planText({ added, changed, removed, imported }: Counts): string {
  const imports = imported > 0 ? `${imported} to import, ` : "";
  return `Plan: ${imports}${added} to add, ${changed} to change, ${removed} to destroy.`;
}

export function appliedText(summary: ApplySummary): string {
  const { added, changed, removed, imported } = countsOf(summary);
  if (summary.mode === PlanMode.DESTROY) return `Destroy complete! Resources: ${removed} destroyed.`;
  const imports = imported > 0 ? `${imported} imported, ` : "";
  return `Apply complete! Resources: ${imports}${added} added, ${changed} changed, ${removed} destroyed.`;
}
