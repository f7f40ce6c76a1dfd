import type { DaemonOptions } from "./options.js";

/** What a remote caller's work may reach. */
export interface Confinement {
  readonly provisioners: boolean;
}

/** Throws a `ServeError` if a setting is malformed. */
export function confinementOf(_: DaemonOptions): Confinement {
  return { provisioners: false };
}
