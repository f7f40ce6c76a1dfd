export type { StoreSources } from "./tasks.js";

/** The work of the `store` commands, which a daemon never loads. */
export function storeTasks(): Promise<typeof import("./tasks.js")> {
  return import("./tasks.js");
}
