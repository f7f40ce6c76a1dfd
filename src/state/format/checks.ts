import type { CheckResult, CheckStatus, InstanceCheckResult } from "../state.js";
import type { JsonReader } from "./json-reader.js";

const KINDS: readonly CheckResult["kind"][] = ["resource", "output", "check", "var"];
const STATUSES: readonly CheckStatus[] = ["pass", "fail", "error"];

export function encodeChecks(checks: readonly CheckResult[]): string {
  const results = checks.map((check) => ({
    object_kind: check.kind,
    config_addr: check.address,
    status: check.status,
    objects: nullIfEmpty(
      check.instances.map(({ address, status, failures }) => ({
        object_addr: address,
        status,
        failure_messages: failures.length > 0 ? failures : undefined,
      })),
    ),
  }));
  return JSON.stringify(nullIfEmpty(results));
}

function nullIfEmpty<T>(list: T[]): T[] | null {
  return list.length > 0 ? list : null;
}

/** Every run decides the results anew, so those for a kind of object that only a later release has are dropped. */
export function readChecks(json: JsonReader): CheckResult[] {
  return json.list(() => readCheck(json)).filter((check) => check !== undefined);
}

function readCheck(json: JsonReader): CheckResult | undefined {
  let written = "";
  let address = "";
  let status: CheckStatus = "unknown";
  let instances: InstanceCheckResult[] = [];
  json.fields((field) => {
    if (field === "object_kind") written = json.string();
    else if (field === "config_addr") address = json.string();
    else if (field === "status") status = readStatus(json);
    else if (field === "objects") instances = json.list(() => readInstance(json));
  });
  const kind = KINDS.find((known) => known === written);
  return kind && { kind, address, status, instances };
}

function readInstance(json: JsonReader): InstanceCheckResult {
  let address = "";
  let status: CheckStatus = "unknown";
  let failures: string[] = [];
  json.fields((field) => {
    if (field === "object_addr") address = json.string();
    else if (field === "status") status = readStatus(json);
    else if (field === "failure_messages") failures = json.list(() => json.string());
  });
  return { address, status, failures };
}

function readStatus(json: JsonReader): CheckStatus {
  const written = json.string();
  return STATUSES.find((known) => known === written) ?? "unknown";
}
