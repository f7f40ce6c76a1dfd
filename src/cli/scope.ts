import type { ConfigurationRef } from "../client/index.js";
import type { StateRef } from "./requests.js";
import type { GivenVariables } from "./running/variables.js";

/** The fields with which a request tells the daemon where, and for whom, it works. */
export interface Scope {
  readonly configuration: { readonly ref: ConfigurationRef["ref"] };
  readonly environment: { readonly variables: Record<string, string>; readonly workingDirectory?: string };
  /** Where the state is, unless a flag says otherwise. */
  readonly state: StateRef | undefined;
  readonly style: { readonly color: boolean; readonly width: number };
}

/** What a command uses of its directory. A remote daemon starts with nothing, and is given no more than this. */
export interface Needs {
  /** Each includes those before it. With none of them, and no backend, only the lock file is sent. */
  readonly configuration?: "files" | "modules" | "providers";
  /** `current` is FURROW_WORKSPACE's, or else the backend's. Anything but a word is one that the command brings. */
  readonly state?: "current" | "backend" | StateRef | undefined;
  /** For module sources. */
  readonly variables?: GivenVariables[];
  /** From `init`, which alone sets how the backend block is completed. */
  readonly backendSetup?: { readonly overrides: readonly string[]; readonly reconfigure: boolean };
  /** The command selects another of the backend's workspaces. */
  readonly selects?: boolean;
}

/** What a plan needs. */
export const EVERYTHING: Needs = { configuration: "providers", state: "current" };
