import { hasErrors } from "../../../diagnostics/index.js";
import { installProviders, lockedSources } from "../../../install/index.js";
import type { JobInput } from "../../jobs.js";
import { projectOf } from "../providers.js";
import { reasonsFor } from "../refusal.js";
import type { Task } from "../task.js";

export async function linkProviders(task: Task, { pluginDirectories }: JobInput<"linkProviders">): Promise<boolean> {
  try {
    const requirements = new Map(Array.from(lockedSources(task.site.directory), (source) => [source, []]));
    const options = { upgrade: false, readonlyLockFile: true, pluginDirectories, signal: task.link.signal };
    const { diagnostics } = await installProviders(projectOf(task, requirements), { ...options, emit: () => {} });
    return !hasErrors(diagnostics);
  } catch (thrown) {
    return !hasErrors(reasonsFor(thrown));
  }
}
