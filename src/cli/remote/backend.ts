import { existsSync, statSync } from "node:fs";
import { basename } from "node:path";
import type { Client } from "../../client/index.js";
import { CommandError, DiagnosedFailure } from "../errors.js";
import { readNamedFile, readTextIfPresent, writeWhole } from "../files.js";
import { daemonWorkspace } from "../requests.js";
import type { Needs, Scope } from "../scope.js";
import { jsonText } from "../ui/json-text.js";
import { dataPath } from "./data-directory.js";

/** An argument of `-backend-config`: NAME=VALUE, or a file with its content in base64. */
type Override = string | { readonly name: string; readonly content: string };

const RECORD = "remote-backend.json";
const RECORD_VERSION = 1;

/** A backend block as `init` completed it. Each upload is a new directory, in which it has to be set up again. */
export class UploadedBackend {
  private readonly overrides: readonly Override[];
  private readonly isInit: boolean;

  constructor(setup: Needs["backendSetup"], workspace: string) {
    refuseLocalState(workspace);
    const isAfresh = setup && (setup.reconfigure || setup.overrides.length > 0);
    this.overrides = isAfresh ? setup.overrides.map(overrideOf) : recordedOverrides();
    this.isInit = setup !== undefined;
  }

  /** What the upload must have besides its tree, by paths from the root module. */
  get files(): [string, Uint8Array][] {
    return this.overrides.flatMap((override, index): [string, Uint8Array][] =>
      typeof override === "string" ? [] : [[argumentOf(override, index), Buffer.from(override.content, "base64")]],
    );
  }

  async setUp(client: Client, scope: Scope): Promise<void> {
    const { diagnostics, changedTo } = await client.initBackend({
      ...scope,
      overrides: this.overrides.map(argumentOf),
    });
    DiagnosedFailure.throwIfAny(diagnostics);
    if (changedTo === "" || changedTo === "local") throw localState("terraform.tfstate");
    // It can hold credentials.
    const record = { version: RECORD_VERSION, overrides: this.overrides };
    if (this.isInit) writeWhole(dataPath(RECORD), jsonText(record), 0o600);
  }
}

function argumentOf(override: Override, index: number): string {
  return typeof override === "string" ? override : `.backend-config/${index + 1}/${override.name}`;
}

function overrideOf(argument: string): Override {
  if (argument.includes("=")) return argument;
  // Not quoted, since it may be a secret that has lost its name.
  if (!existsSync(argument)) {
    throw new CommandError("Cannot use -backend-config", "One of its arguments is neither NAME=VALUE nor a file.");
  }
  return { name: basename(argument), content: readNamedFile("backend's settings", argument).toString("base64") };
}

function recordedOverrides(): readonly Override[] {
  const again = 'Run "furrow init -reconfigure", with every -backend-config that the backend needs.';
  const writtenAt = (name: string): number => statSync(dataPath(name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (writtenAt("terraform.tfstate") > writtenAt(RECORD)) {
    // Going on without those settings could mean another state.
    const detail = `It was last initialised on this machine, and those settings are not sent unasked. ${again}`;
    throw new CommandError("The backend is not initialised for a remote daemon", detail);
  }
  const text = readTextIfPresent(dataPath(RECORD));
  if (text === undefined) return [];
  try {
    const { version, overrides } = JSON.parse(text);
    if (version === RECORD_VERSION && overrides.every(isOverride)) return overrides;
  } catch {
    // It is reported as one of another version is.
  }
  const detail = `${dataPath(RECORD)} is damaged, or from a later release. ${again}`;
  throw new CommandError("Cannot read the backend's settings", detail);
}

function isOverride(value: Override): boolean {
  return typeof value === "string" || (typeof value.name === "string" && typeof value.content === "string");
}

/** Also under a backend block, which may be new: the daemon would find no state there, and create everything again. */
function refuseLocalState(workspace: string): void {
  const path = workspace === "default" ? "terraform.tfstate" : `terraform.tfstate.d/${workspace}/terraform.tfstate`;
  if (/"instances"\s*:/.test(readTextIfPresent(path) ?? "")) throw localState(path);
}

function localState(path: string): CommandError {
  const summary = "A remote daemon cannot use a local state";
  if (daemonWorkspace()) {
    const detail =
      "This command is for the backend's workspaces, whatever FURROW_WORKSPACE says. For the daemon's, add -daemon.";
    return new CommandError(summary, detail);
  }
  const option = existsSync(path) ? ` -state=${path}` : "";
  return new CommandError(
    summary,
    `Keep the state in the daemon: run "furrow workspace new -daemon${option} NAME", and set FURROW_WORKSPACE=NAME. ` +
      'Or move it to an s3, http or pg backend: write the block, and run "furrow init -migrate-state" without FURROW_ADDR.',
  );
}
