import { create, type MessageInitShape } from "@bufbuild/protobuf";
import {
  type InstallResponseSchema,
  InstallStep,
  type InstallSummary,
  InstallSummarySchema,
  LockFileChange,
} from "../../gen/furrow/v1/dependency_pb.js";
import type { InstallEvent, InstallResult, LockedProvider } from "../../install/index.js";
import { compareText } from "../../values/index.js";

export type WireInstallEvent = NonNullable<MessageInitShape<typeof InstallResponseSchema>["event"]>;

const STEPS = {
  finding: InstallStep.FINDING,
  reused: InstallStep.REUSED,
  installing: InstallStep.INSTALLING,
  downloading: InstallStep.DOWNLOADING,
  installed: InstallStep.INSTALLED,
  locked: InstallStep.LOCKED,
} as const;

const LOCK_FILE_CHANGES = {
  unchanged: LockFileChange.UNCHANGED,
  created: LockFileChange.CREATED,
  updated: LockFileChange.UPDATED,
} as const;

export function installEventToWire(event: InstallEvent): WireInstallEvent {
  switch (event.kind) {
    case "retrying":
      return { case: "retry", value: event };
    case "module":
      return { case: "module", value: { ...event, step: STEPS[event.step] } };
    case "downloading": {
      const bytes = { receivedBytes: BigInt(event.receivedBytes), totalBytes: BigInt(event.totalBytes) };
      return { case: "progress", value: { ...event, ...bytes, step: STEPS.downloading } };
    }
    default:
      return { case: "progress", value: { ...event, step: STEPS[event.kind] } };
  }
}

export function installSummaryToWire({ providers, lockFile }: InstallResult): InstallSummary {
  return create(InstallSummarySchema, { providers: locksToWire(providers), lockFile: LOCK_FILE_CHANGES[lockFile] });
}

export function locksToWire(locks: Iterable<LockedProvider>): (LockedProvider & { hashes: string[] })[] {
  return Array.from(locks, (lock) => ({ ...lock, hashes: [...lock.hashes] })).sort((a, b) =>
    compareText(a.source, b.source),
  );
}
