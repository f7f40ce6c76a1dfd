import { create } from "@bufbuild/protobuf";
import { objectKey } from "../../addresses/index.js";
import { Operation, OperationStatus, type Progress, ProgressSchema } from "../../gen/furrow/v1/event_pb.js";
import type { ProgressEvent } from "../../plan/index.js";
import { addressToWire } from "./address.js";

const OPERATIONS: Readonly<Record<ProgressEvent["operation"], Operation>> = {
  refresh: Operation.REFRESH,
  import: Operation.IMPORT,
  read: Operation.READ,
  create: Operation.CREATE,
  update: Operation.UPDATE,
  delete: Operation.DELETE,
  provision: Operation.PROVISION,
  open: Operation.OPEN,
  renew: Operation.RENEW,
  close: Operation.CLOSE,
};

const STATUSES: Readonly<Record<ProgressEvent["status"], OperationStatus>> = {
  started: OperationStatus.STARTED,
  output: OperationStatus.OUTPUT,
  completed: OperationStatus.COMPLETED,
  failed: OperationStatus.FAILED,
};

/** Converts one run's progress, and times each operation from its start. */
export function progressConverter(): (event: ProgressEvent) => Progress {
  const startTimes = new Map<string, number>();
  return ({ address, deposedKey, operation, status, id, provisioner, output }) => {
    const key = `${operation} ${objectKey(address, deposedKey)}`;
    const now = performance.now();
    if (status === "started") startTimes.set(key, now);
    const elapsedMilliseconds = Math.round(now - (startTimes.get(key) ?? now));
    if (status === "completed" || status === "failed") startTimes.delete(key);
    return create(ProgressSchema, {
      address: addressToWire(address, deposedKey),
      operation: OPERATIONS[operation],
      status: STATUSES[status],
      idKey: id?.key,
      idValue: id?.value,
      provisioner,
      output,
      elapsedMilliseconds,
    });
  };
}
