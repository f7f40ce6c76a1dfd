import { randomUUID } from "node:crypto";
import { isAbsolute, resolve } from "node:path";
import type { ConfigurationRef } from "../gen/furrow/v1/common_pb.js";
import type { PlanRef } from "../gen/furrow/v1/run_pb.js";
import type { BackendState, StateRecord, StateRef } from "../gen/furrow/v1/state_pb.js";
import type { VariableSource } from "../gen/furrow/v1/value_pb.js";
import { Handles, type Lease, unowned } from "./handles.js";
import type { BackendSource, ClientState, PlanSource, RawRecord, Site, StateSource } from "./jobs.js";
import type { Call } from "./rpc/call.js";
import { invalidArgument } from "./rpc/status.js";
import { Uploads } from "./uploads.js";

export interface OpenPlan {
  readonly source: PlanSource;
  /** What a plan that this daemon made was made from. */
  readonly origin?: { readonly site: Lease<Site>; readonly state: Lease<StateSource> } | undefined;
}

/** What callers have opened, and the way from a request's references to it. Leases last as long as their call. */
export class Resources {
  readonly configurations: Handles<Site>;
  readonly states: Handles<ClientState>;
  readonly plans: Handles<OpenPlan>;
  readonly uploads: Uploads;

  constructor(home: string, idleMs: number) {
    this.configurations = new Handles("configuration", idleMs);
    this.states = new Handles("state", idleMs);
    this.plans = new Handles("plan", idleMs);
    this.uploads = new Uploads(home, idleMs);
  }

  get size(): number {
    return this.configurations.size + this.states.size + this.plans.size;
  }

  site(configuration: ConfigurationRef | undefined, call: Call): Lease<Site> {
    const ref = configuration?.ref;
    if (ref?.case === "handle") return during(call, this.configurations.lease(call.owner, ref.value));
    if (ref?.case === "directory") return unowned(localSite(ref.value));
    throw invalidArgument('"configuration" needs a handle or a directory.');
  }

  state(state: StateRef | undefined, call: Call): Lease<StateSource> {
    const ref = state?.ref;
    switch (ref?.case) {
      case "handle":
        return during(call, this.states.lease(call.owner, ref.value));
      case "records":
        return unowned(clientState({ records: checkedRecords(ref.value.records) }, { retained: false }));
      case "tfstate":
        return unowned(clientState({ tfstate: ref.value }, { retained: false }));
      case "workspace": {
        const { name, version, lockHandle } = ref.value;
        return unowned({ kind: "workspace", name, version: version || undefined, lockHandle: lockHandle || undefined });
      }
      default:
        return unowned(backendSource(ref?.value));
    }
  }

  plan(plan: PlanRef | undefined, call: Call): OpenPlan {
    const ref = plan?.ref;
    if (ref?.case === "handle") return during(call, this.plans.lease(call.owner, ref.value)).value;
    if (ref?.case === "raw") return { source: { parts: ref.value.parts } };
    if (ref?.case === "file") return { source: { file: ref.value } };
    throw invalidArgument('"plan" needs a handle, raw parts or a file.');
  }

  close(): Promise<void> {
    return this.uploads.close();
  }
}

export function localSite(directory: string): Site {
  if (!isAbsolute(checkedText("directory", directory) ?? "")) {
    throw invalidArgument("A configuration's directory must be an absolute path: the daemon has its own directory.");
  }
  return { directory: resolve(directory), temporary: false };
}

function backendSource(state: BackendState | undefined): BackendSource {
  const path = checkedText("state.backend.path", state?.path);
  const backupPath = checkedText("state.backend.backup_path", state?.backupPath);
  const backup = state?.skipBackup ? "none" : backupPath ? { path: backupPath } : undefined;
  return { kind: "backend", path, backup, lockHandle: state?.lockHandle || undefined };
}

export function clientState(content: ClientState["content"], { retained }: { retained: boolean }): ClientState {
  return { kind: "client", content, clientHasRecords: "records" in content, retained, freshLineage: randomUUID() };
}

export function checkedRecords(records: readonly StateRecord[]): RawRecord[] {
  const keys = new Set<string>();
  return records.map(({ key, value }) => {
    if (value && keys.size < keys.add(key).size) return { key, value };
    throw invalidArgument("Each record of a state needs a value and a key of its own: fold patches before sending it.");
  });
}

export function checkVariables({ variables }: { readonly variables: readonly VariableSource[] }): void {
  for (const { source } of variables) {
    const isWhole = source.case === "assignment" ? source.value.value.case : source.value?.path;
    if (!isWhole) throw invalidArgument('Each of "variables" needs an assignment with a value, or a file with a path.');
  }
}

function checkedText(field: string, text: string | undefined): string | undefined {
  if (text?.includes("\0")) throw invalidArgument(`"${field}" has a NUL character.`);
  return text || undefined;
}

function during<T>(call: Call, lease: Lease<T>): Lease<T> {
  call.defer(lease.release);
  return lease;
}
