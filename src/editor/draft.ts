import type { Probe, Reading } from "../engine/index.js";
import type { FunctionTable } from "../hcl/index.js";
import type { ProviderSchemas } from "../schema/index.js";
import type { Sources } from "./sources/sources.js";

/** A configuration that is being written: any part of it may be broken or missing. */
export interface Draft {
  readonly sources: Sources;
  /** Of the providers that are installed. */
  readonly schemas: ProviderSchemas;
  readonly functions: FunctionTable;
  /** Evaluates in one instance of a directory's module. It gives one entry for each probe. */
  read(directory: string, probes: readonly Probe[]): Promise<readonly (Reading | undefined)[]>;
}
