import { BUILT_IN_PROVIDER, type ProviderSource } from "../../addresses/index.js";
import { type Diagnostic, type Diagnostics, error, hasErrors, messageOf } from "../../diagnostics/index.js";
import { compareText } from "../../values/index.js";
import { type CliConfig, cliConfigFor } from "../cli-config.js";
import type { Oversight } from "../events.js";
import { Network } from "../network/network.js";
import type { Project } from "../project.js";
import { requirePermitted } from "./confined.js";
import { type LockedProvider, type LockFile, readLockFile } from "./lock-file.js";
import { PackageCache } from "./package-cache.js";

/** What installing providers and locking them both work with. */
export interface Session extends Oversight {
  readonly project: Project;
  readonly config: Readonly<CliConfig>;
  readonly lockFile: LockFile;
  readonly network: Network;
  readonly cache: PackageCache;
  readonly diagnostics: Diagnostics;
}

export interface InstallResult {
  readonly diagnostics: readonly Diagnostic[];
  /** The selected providers. Empty after an error. */
  readonly providers: readonly LockedProvider[];
  readonly lockFile: "created" | "updated" | "unchanged";
}

export interface Work {
  /** The provider's entry for the lock file, if it is to have one. */
  each(session: Session, source: ProviderSource): Promise<LockedProvider | undefined>;
  /** Runs only if all have succeeded. */
  record(session: Session, providers: readonly LockedProvider[]): Promise<InstallResult["lockFile"]>;
}

/** Works on all the project's providers at once. It never rejects for a user's mistake. */
export async function forEachProvider(project: Project, oversight: Oversight, work: Work): Promise<InstallResult> {
  const { emit, signal } = oversight;
  const diagnostics: Diagnostics = [];
  const failed: InstallResult = { diagnostics, providers: [], lockFile: "unchanged" };
  try {
    const config = await cliConfigFor(project, diagnostics);
    const lockFile = await readLockFile(project.directory, diagnostics);
    if (hasErrors(diagnostics)) return failed;

    signal?.throwIfAborted();
    const network = new Network(project, config, oversight);
    const cache = new PackageCache(project, network.http, oversight);
    const session = { project, config, lockFile, network, cache, diagnostics, emit, signal };
    const sources = [...project.requirements.keys()].filter((source) => source !== BUILT_IN_PROVIDER).sort(compareText);
    const outcomes = await Promise.allSettled(
      sources.map(async (source) => {
        requirePermitted(project, source);
        return work.each(session, source);
      }),
    );
    await network.close();
    signal?.throwIfAborted();

    const providers: LockedProvider[] = [];
    for (const [index, outcome] of outcomes.entries()) {
      if (outcome.status === "rejected") {
        diagnostics.push(error(`Cannot get the provider ${sources[index]}`, messageOf(outcome.reason)));
      } else if (outcome.value) providers.push(outcome.value);
    }
    return hasErrors(diagnostics)
      ? failed
      : { diagnostics, providers, lockFile: await work.record(session, providers) };
  } catch (thrown) {
    const detail = signal?.aborted ? "The installation was cancelled." : messageOf(thrown);
    diagnostics.push(error("Cannot get the providers", detail));
    return failed;
  }
}
