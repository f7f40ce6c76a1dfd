import { error } from "../diagnostics/index.js";
import type { StateBackend } from "./backend.js";
import { StateError } from "./holder.js";
import { open } from "./open.js";
import type { BackendOptions } from "./select.js";
import { withOverrides, writtenConfig } from "./settings/decode.js";
import { describes, differences, explainChange, readRecord, recordPath, writeRecord } from "./settings/record.js";
import { DEFAULT_BACKEND } from "./settings/schemas.js";

export interface SetupOptions {
  /** The arguments of `-backend-config`. */
  readonly overrides: readonly string[];
  /** What to do if another backend is recorded: refuse, take its states along, or forget it. */
  readonly ifChanged: "refuse" | "migrate" | "reconfigure";
}

/** What `init` has to do to make a directory use another backend. */
export interface BackendChange {
  readonly type: string;
  /** Whose states to offer to the new one. */
  readonly from: StateBackend;
  /** No backend was recorded, so those are the local files that every directory starts with. */
  readonly isFirst: boolean;
  readonly to: StateBackend;
  /** From then on, the directory uses the new one. */
  record(): Promise<void>;
}

/** Undefined if the directory is set up as asked. It rejects with a `StateError`. */
export async function backendChange(
  options: BackendOptions,
  { overrides, ifChanged }: SetupOptions,
): Promise<BackendChange | undefined> {
  const path = recordPath(options);
  const written = options.backend && writtenConfig(options.backend);
  if (!written && overrides.length > 0) {
    const detail = "-backend-config completes a backend block, and the configuration has none. Add one.";
    throw new StateError([error("No backend to configure", detail)]);
  }
  const recorded = ifChanged === "reconfigure" ? undefined : await readRecord(path);
  if (recorded && overrides.length === 0 && describes(recorded, written)) return undefined;

  const config = await withOverrides(written ?? DEFAULT_BACKEND, overrides, options);
  const record = (): Promise<void> => writeRecord(path, written, config);
  const previous = recorded?.config ?? DEFAULT_BACKEND;
  if (previous.type === config.type && differences(previous, config).length === 0) return void (await record());
  if (recorded && ifChanged === "refuse") {
    throw new StateError([error("The backend has changed", explainChange(previous, config))]);
  }
  const [from, to] = [await open(previous, options), await open(config, options, options.backend?.range)];
  return { type: config.type, from, isFirst: !recorded, to, record };
}
