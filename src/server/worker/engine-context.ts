import type { Configuration } from "../../config/index.js";
import type { EngineContext } from "../../engine/index.js";
import type { ProviderHost } from "../../providers/index.js";
import { commandRunner } from "./commands.js";
import { filesOf } from "./configuration.js";
import type { Task } from "./task.js";

const DEFAULT_PARALLELISM = 10;

export interface RunSettings {
  readonly configuration: Configuration;
  readonly providers: ProviderHost;
  readonly workspace: string;
  /** Zero means the default. */
  readonly parallelism?: number;
}

export function engineContext(task: Task, { parallelism, ...settings }: RunSettings): EngineContext {
  const { directory } = task.site;
  return {
    ...settings,
    host: filesOf(task),
    commands: commandRunner(task),
    workingDirectory: task.job.workingDirectory ?? directory,
    parallelism: parallelism || DEFAULT_PARALLELISM,
    signal: task.link.signal,
  };
}
