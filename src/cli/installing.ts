import {
  type InstallProgress,
  type InstallResponse,
  InstallStep,
  type InstallSummary,
  LockFileChange,
  type ModuleProgress,
} from "../client/index.js";
import { harmlessLine } from "../diagnostics/index.js";
import type { Context, Opened } from "./context.js";
import { DiagnosedFailure } from "./errors.js";
import { writeWhole } from "./files.js";
import { LOCK_FILE } from "./remote/lock-file.js";
import { JsonLog } from "./ui/json-log.js";
import { viewOf } from "./ui/reporter.js";

const DOWNLOAD_NOTICE_MS = 3_000;

/** Shows the events of `init`, `get` or `providers lock`. Gives the summary, unless it failed. */
export async function followInstall(
  context: Context,
  { client, scope, upload }: Opened,
  events: AsyncIterable<Pick<InstallResponse, "event">>,
): Promise<InstallSummary | undefined> {
  const isDue = pacer();
  let summary: InstallSummary | undefined;
  for await (const { event } of events) {
    if (event.case === "diagnostic") context.reporter.report(viewOf(event.value));
    else if (event.case === "progress" && isDue(event.value)) say(context, providerText(event.value));
    else if (event.case === "module") say(context, moduleText(event.value));
    else if (event.case === "retry") say(context, `${event.value.reason} Trying again...`);
    else if (event.case === "summary") summary = event.value;
  }
  if (upload && summary && summary.lockFile !== LockFileChange.UNCHANGED) {
    const { text, diagnostics } = await client.getLocks(scope);
    DiagnosedFailure.throwIfAny(diagnostics);
    writeWhole(LOCK_FILE, text);
  }
  if (summary?.lockFile === LockFileChange.CREATED) {
    say(context, "Wrote .terraform.lock.hcl. Commit it, so that every machine uses these versions.", "lock_info");
  } else if (summary?.lockFile === LockFileChange.UPDATED) {
    say(context, "Changed .terraform.lock.hcl. Review it, and commit it.", "dependencies_lock_changes_info");
  }
  return summary;
}

/** In JSON, programs know the main steps by their code. */
export function say({ reporter, terminal }: Context, message: string | undefined, code?: string): void {
  if (message === undefined) return;
  if (reporter instanceof JsonLog) reporter.emit(code ? "init_output" : "log", message, { message_code: code });
  else terminal.print(`${harmlessLine(message)}\n`);
}

/** A download is worth a line only when nothing has been said of its provider for a while. */
function pacer(): (progress: InstallProgress) => boolean {
  const lastShown = new Map<string, number>();
  return ({ source, step }: InstallProgress): boolean => {
    if (step === InstallStep.DOWNLOADING && Date.now() - (lastShown.get(source) ?? 0) < DOWNLOAD_NOTICE_MS)
      return false;
    lastShown.set(source, Date.now());
    return true;
  };
}

function providerText(progress: InstallProgress): string | undefined {
  const { source, constraints, version, platform, signingKey, receivedBytes, totalBytes } = progress;
  const signed = signingKey && `, signed by key ${signingKey}`;
  switch (progress.step) {
    case InstallStep.FINDING:
      return `Looking for ${source}${constraints && ` (${constraints})`}...`;
    case InstallStep.REUSED:
      return `Kept ${source} v${version}.`;
    case InstallStep.INSTALLING:
      return `Installing ${source} v${version}...`;
    case InstallStep.DOWNLOADING:
      return `Downloading ${source}: ${megabytes(receivedBytes)}${totalBytes ? ` of ${megabytes(totalBytes)}` : ""} MB...`;
    case InstallStep.INSTALLED:
      return `Installed ${source} v${version}${signed}.`;
    case InstallStep.LOCKED:
      return `Locked ${source} v${version} for ${platform}${signed}.`;
    default:
      return undefined;
  }
}

function moduleText({ key, step, source, version, directory }: ModuleProgress): string {
  if (step === InstallStep.INSTALLED) return `Installed the module ${key} in ${directory}.`;
  return `Fetching ${source}${version && ` v${version}`} for the module ${key}...`;
}

function megabytes(bytes: bigint): string {
  return (Number(bytes) / 1e6).toFixed(1);
}
