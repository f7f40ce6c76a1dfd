import { randomUUID } from "node:crypto";
import { isAbsolute, resolve } from "node:path";
import type { ConfigurationRef } from "../gen/furrow/v1/common_pb.js";
import type { PlanRef } from "../gen/furrow/v1/run_pb.js";
import type { BackendState, StateRecord, StateRef, WorkspaceState } from "../gen/furrow/v1/state_pb.js";
import type { VariableSource } from "../gen/furrow/v1/value_pb.js";
import { Periodic } from "../runs/index.js";
import type { Foundations } from "./foundations.js";
import { type Handles, ifNotOpen, type Lease, unowned } from "./handles/handles.js";
import {
  configurationKind,
  type HeldLock,
  inDirectory,
  LOCK_KIND,
  type OpenConfiguration,
  type OpenPlan,
  PLAN_KIND,
  STATE_KIND,
} from "./handles/kinds.js";
import { HandleTables } from "./handles/tables.js";
import type { BackendSource, ClientState, PlanSource, RawRecord, StateSource, WorkspaceSource } from "./jobs.js";
import { traceOf } from "./log.js";
import type { Call } from "./rpc/call.js";
import { invalidArgument, StatusError } from "./rpc/status.js";
import { Uploads } from "./uploads/uploads.js";

/** Far past any workspace's. A run's record keeps the name, and every sweep reads it again. */
const MAX_NAME_LENGTH = 4096;

/** A plan that a request names. */
export interface NamedPlan extends Pick<Lease<unknown>, "handle" | "claim"> {
  readonly source: PlanSource;
  /** What it was made from, if a daemon made it and has kept it. */
  readonly origin?: PlanOrigin | undefined;
}

interface PlanOrigin {
  configuration(): Promise<Lease<OpenConfiguration>>;
  readonly state: Lease<StateSource>;
}

/** What callers have opened, and the way from a request's references to it. Leases last as long as their call. */
export class Resources {
  readonly tables: HandleTables;
  readonly configurations: Handles<OpenConfiguration>;
  readonly states: Handles<ClientState>;
  readonly plans: Handles<OpenPlan>;
  readonly locks: Handles<HeldLock>;
  readonly uploads: Uploads;
  readonly #ticker: Periodic;

  constructor({ home, store, settings, log }: Foundations) {
    this.uploads = new Uploads(home, store, settings);
    this.tables = new HandleTables(store, settings);
    this.configurations = this.tables.add(configurationKind(this.uploads));
    this.states = this.tables.add(STATE_KIND);
    this.plans = this.tables.add(PLAN_KIND);
    this.locks = this.tables.add(LOCK_KIND);
    const tick = (): Promise<void> => this.tables.tick().then(() => this.uploads.tick());
    this.#ticker = new Periodic(this.tables.tickMs, tick, (thrown) =>
      log.error({ error: traceOf(thrown) }, "handles not swept"),
    );
  }

  get size(): number {
    return this.tables.size;
  }

  async configuration(configuration: ConfigurationRef | undefined, call: Call): Promise<Lease<OpenConfiguration>> {
    const ref = configuration?.ref;
    if (ref?.case === "handle") return this.openConfiguration(ref.value, call);
    if (ref?.case === "directory") return unowned(localConfiguration(ref.value, call));
    throw invalidArgument('"configuration" needs a handle or a directory.');
  }

  openConfiguration(handle: string, call: Call): Promise<Lease<OpenConfiguration>> {
    return during(call, this.configurations.lease(call.owner, handle));
  }

  async state(state: StateRef | undefined, call: Call): Promise<Lease<StateSource>> {
    const ref = state?.ref;
    switch (ref?.case) {
      case "handle":
        return during(call, this.states.lease(call.owner, ref.value));
      case "records":
        return unowned(clientState({ records: checkedRecords(ref.value.records) }, { retained: false }));
      case "tfstate":
        return unowned(clientState({ tfstate: ref.value }, { retained: false }));
      case "workspace":
        return unowned(await this.#workspace(ref.value, call));
      default:
        return unowned({
          ...backendSource(ref?.value),
          keptLease: await this.#keptLease(ref?.value?.lockHandle, call),
        });
    }
  }

  /** For a job that only reads the state. */
  async source(state: StateRef | undefined, call: Call): Promise<StateSource> {
    return (await this.state(state, call)).value;
  }

  async plan(plan: PlanRef | undefined, call: Call): Promise<NamedPlan> {
    const ref = plan?.ref;
    if (ref?.case === "raw") return { ...unowned(undefined), source: { parts: ref.value.parts } };
    if (ref?.case === "file") return { ...unowned(undefined), source: { file: ref.value } };
    if (ref?.case !== "handle") throw invalidArgument('"plan" needs a handle, raw parts or a file.');
    const { value, handle, claim } = await during(call, this.plans.lease(call.owner, ref.value));
    return { handle, claim, source: value.source, origin: value.origin && (await this.#origin(value.origin, call)) };
  }

  /** Gives the plan a handle, which keeps what it was made from. */
  keepPlan(
    source: PlanSource,
    configuration: Lease<OpenConfiguration>,
    state: Lease<StateSource>,
    { owner }: Call,
  ): Promise<string> {
    const origin = {
      directory: configuration.handle
        ? { handle: configuration.handle }
        : { inline: configuration.value.site.directory },
      state: state.handle ? { handle: state.handle } : { inline: state.value },
    };
    return this.plans.open(owner, { source, origin }, [configuration, state]);
  }

  async close(): Promise<void> {
    await this.#ticker.stop();
    await this.uploads.close();
  }

  async #origin({ directory, state }: NonNullable<OpenPlan["origin"]>, call: Call): Promise<PlanOrigin> {
    const { owner } = call;
    const kept: Lease<StateSource> =
      "inline" in state ? unowned(state.inline) : await during(call, this.states.leaseKept(owner, state.handle));
    call.permit(kept.value);
    const configuration = async (): Promise<Lease<OpenConfiguration>> =>
      "inline" in directory
        ? unowned(inDirectory(directory.inline))
        : during(call, this.configurations.leaseKept(owner, directory.handle));
    return { configuration, state: kept };
  }

  async #workspace({ name, version, lockHandle }: WorkspaceState, call: Call): Promise<WorkspaceSource> {
    if (name.length > MAX_NAME_LENGTH) throw invalidArgument("That is too long for the name of a workspace.");
    return {
      kind: "workspace",
      name,
      version: version || undefined,
      keptLease: await this.#keptLease(lockHandle, call),
    };
  }

  /** A lock that has ended lends nothing, and the job then takes its own. */
  async #keptLease(handle: string | undefined, call: Call): Promise<string | undefined> {
    const lock = handle ? await during(call, this.locks.lease(call.owner, handle)).catch(ifNotOpen) : undefined;
    return lock?.value.lease;
  }
}

export function localConfiguration(directory: string, { confinement }: Call): OpenConfiguration {
  if (confinement) {
    throw new StatusError(
      "PERMISSION_DENIED",
      "A remote caller cannot name the daemon's directories: upload the files.",
    );
  }
  if (!isAbsolute(checkedText("directory", directory) ?? "")) {
    throw invalidArgument("A configuration's directory must be an absolute path: the daemon has its own directory.");
  }
  return inDirectory(resolve(directory));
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

/** Brings the state behind a handle up to date. False if other daemons could not be told. */
export async function replaceRecords(
  state: Lease<StateSource>,
  records: readonly RawRecord[] | undefined,
): Promise<boolean> {
  if (!records || state.value.kind !== "client") return true;
  state.value.content = { records };
  return state.publish("content").then(
    () => true,
    () => false,
  );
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

async function during<T>(call: Call, leasing: Promise<Lease<T>>): Promise<Lease<T>> {
  const lease = await leasing;
  call.defer(() => void lease.release());
  return lease;
}
