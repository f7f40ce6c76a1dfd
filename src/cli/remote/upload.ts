import { posix } from "node:path";
import { type Client, type Diagnostic, LockFileChange, uploadDirectory, uploadFiles } from "../../client/index.js";
import { CommandError, DiagnosedFailure } from "../errors.js";
import { daemonWorkspace, release } from "../requests.js";
import type { Needs, Scope } from "../scope.js";
import { UploadedBackend } from "./backend.js";
import { selectedWorkspace } from "./data-directory.js";
import { sentVariables } from "./environment.js";
import { lockFileAlone } from "./lock-file.js";
import { treeToUpload } from "./tree.js";

const LOCAL_FILE = "It names a file of this machine";
const LOCAL_MIRROR = "It names a directory of this machine";
const MIGRATION = "States are moved between backends without FURROW_ADDR, where the earlier backend is known";

/** The flags that a remote daemon cannot honour, and why. */
const LOCAL_FLAGS = new Map([
  ["state", LOCAL_FILE],
  ["state-out", LOCAL_FILE],
  ["backup", LOCAL_FILE],
  ["backup-out", LOCAL_FILE],
  ["plugin-dir", LOCAL_MIRROR],
  ["fs-mirror", LOCAL_MIRROR],
  ["migrate-state", MIGRATION],
  ["force-copy", MIGRATION],
]);

/** A daemon that has fallen silent is not waited for, as the handle expires anyway. */
const CLOSE_TIMEOUT_MS = 5000;

export function refuseLocalFlags(names: readonly string[]): void {
  const name = names.find((given) => LOCAL_FLAGS.has(given));
  if (name) throw new CommandError(`Cannot use -${name} with a remote daemon`, `${LOCAL_FLAGS.get(name)}.`);
}

/** The working directory, as a daemon that cannot see it has it for one command. */
export class Upload {
  /** The lock file does not settle the providers that were installed. */
  isUnlocked = false;
  private readonly client: Client;
  private handle = "";

  constructor(client: Client) {
    this.client = client;
  }

  /** Sends it, and does there what `init` would have done. Gives what stands for the scope of a local daemon. */
  async open(needs: Needs, local: Scope): Promise<Scope> {
    const variables = sentVariables(local.environment.variables);
    const workspace = variables.TF_WORKSPACE || (needs.selects ? undefined : selectedWorkspace());
    if (workspace) variables.TF_WORKSPACE = workspace;
    const usesBackend = needs.state === "backend" || (needs.state === "current" && !daemonWorkspace());
    const backend = usesBackend ? new UploadedBackend(needs.backendSetup, workspace ?? "default") : undefined;

    const configuration = await (needs.configuration || backend
      ? this.sendTree(backend?.files ?? [])
      : uploadFiles(this.client, lockFileAlone()));
    this.handle = configuration.handle;
    const state = typeof needs.state === "string" ? local.state : needs.state;
    const scope = { configuration, environment: { variables }, state, style: local.style };
    await backend?.setUp(this.client, scope);
    if (needs.configuration === "modules" || needs.configuration === "providers") await this.install(needs, scope);
    return scope;
  }

  async close(): Promise<void> {
    const { client, handle } = this;
    if (handle) await release(client.closeConfiguration({ handle }, { timeoutMs: CLOSE_TIMEOUT_MS }));
  }

  private sendTree(extras: readonly [string, Uint8Array][]): ReturnType<typeof uploadDirectory> {
    const { top, rootModule, exclude } = treeToUpload();
    const extraFiles = Object.fromEntries(extras.map(([path, content]) => [posix.join(rootModule, path), content]));
    return uploadDirectory(this.client, top, { rootModule, exclude, extraFiles });
  }

  /** Its warnings are left out: those of the configuration come again with the command's own work. */
  private async install({ configuration, variables }: Needs, scope: Scope): Promise<void> {
    const request = { ...scope, variables, modulesOnly: configuration === "modules", skipBackend: !scope.state };
    const diagnostics: Diagnostic[] = [];
    for await (const { event } of this.client.install(request)) {
      if (event.case === "diagnostic") diagnostics.push(event.value);
      if (event.case === "summary") this.isUnlocked = event.value.lockFile !== LockFileChange.UNCHANGED;
    }
    DiagnosedFailure.throwIfAny(diagnostics);
  }
}
