import { join } from "node:path";
import { LmdbStore, type OpenStore } from "../store/index.js";
import type { DaemonOptions } from "./options.js";

/** Rejects with a `ServeError` if the settings are wrong. */
export async function openStore({ home }: DaemonOptions): Promise<OpenStore> {
  return new LmdbStore(join(home, "store"));
}
