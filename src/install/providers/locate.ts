import type { ProviderSource } from "../../addresses/index.js";
import { type Diagnostics, messageOf, positionAt } from "../../diagnostics/index.js";
import { type ProviderBinary, ProviderUnavailable } from "../../providers/index.js";
import { cliConfigFor } from "../cli-config.js";
import type { Project } from "../project.js";
import { requirePermitted, trustedPackage } from "./confined.js";
import { LOCK_FILE, type LockedProvider, readLockFile } from "./lock-file.js";
import { type Override, overrideOf } from "./overrides.js";
import { findExecutable, matchesLock, packageHash, requireExecutable } from "./package.js";
import { constraintsOf, requireAllowed } from "./selection.js";

/** For one run: finds the installed provider that the lock file selects, and verifies it, unless it is overridden. */
export function createLocator(project: Project): (source: ProviderSource) => Promise<ProviderBinary> {
  let locks: Promise<ReadonlyMap<ProviderSource, LockedProvider>> | undefined;
  return async (source: ProviderSource): Promise<ProviderBinary> => {
    try {
      requirePermitted(project, source);
      // Mistakes in the CLI configuration are for `init` to report: a run needs nothing else from it.
      const config = await cliConfigFor(project, []);
      const override = overrideOf(source, config, project.environment);
      if (override) return await locateOverride(project, source, override);
      locks ??= readLocks(project.directory);
      return await locate(project, source, (await locks).get(source));
    } catch (thrown) {
      throw new ProviderUnavailable(messageOf(thrown));
    }
  };
}

async function locateOverride(project: Project, source: ProviderSource, override: Override): Promise<ProviderBinary> {
  const version = "(development build)";
  if ("running" in override) return { source, version, executable: "", hash: "running", running: override.running };
  const { directory } = override;
  const executable = await requireExecutable(directory, source, `${directory}, which dev_overrides names,`);
  // The directory may hold much else.
  return { source, version, executable, hash: `sha256:${await project.hashes.sha256(executable)}` };
}

async function readLocks(directory: string): Promise<ReadonlyMap<ProviderSource, LockedProvider>> {
  const diagnostics: Diagnostics = [];
  const { providers } = await readLockFile(directory, diagnostics);
  const problem = diagnostics.find(({ severity }) => severity === "error");
  if (!problem) return providers;
  const line = problem.range ? `, line ${positionAt(problem.range.file, problem.range.start).line},` : "";
  throw new Error(`${LOCK_FILE}${line} cannot be read. ${problem.detail}`);
}

async function locate(
  project: Project,
  source: ProviderSource,
  locked: LockedProvider | undefined,
): Promise<ProviderBinary> {
  if (!locked) throw new Error(`${LOCK_FILE} selects no version of ${source}. Run "furrow init" to install it.`);
  requireAllowed(locked, constraintsOf(project, source));

  const { version } = locked;
  const directory = await trustedPackage(project, source, version);
  if (!directory) {
    throw new Error(
      `The daemon has not installed ${source} ${version}, and runs no copy that was uploaded. Run "furrow init" to install it.`,
    );
  }
  const executable = await findExecutable(directory, source);
  if (!executable) throw new Error(`${source} ${version} is not in ${directory}. Run "furrow init" to install it.`);

  const hash = await packageHash(directory, project.hashes);
  if (!matchesLock([hash], locked.hashes)) {
    throw new Error(
      `The files of ${source} ${version} in ${directory} match none of the hashes in ${LOCK_FILE}, so it was not run. Run "furrow init" to install it again.`,
    );
  }
  return { source, version, executable, hash };
}
