import { WorkerPool } from "../runs/index.js";
import type { Settings } from "../settings/index.js";

export function createPool(script: URL, settings: Settings): WorkerPool {
  return new WorkerPool({ script, memoryMb: settings["max-run-memory-mb"] });
}
