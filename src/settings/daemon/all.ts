import type { Flags, FlagValues } from "../flags.js";
import { ACCESS_SETTINGS } from "./access.js";
import { CONFINEMENT_SETTINGS } from "./confinement.js";
import { GENERAL_SETTINGS } from "./general.js";
import { LANGUAGE_LIMITS } from "./language-limits.js";
import { SERVICE_LIMITS } from "./service-limits.js";
import { STORE_SETTINGS } from "./store.js";
import { TELEMETRY_SETTINGS } from "./telemetry.js";

/** What a daemon can be told. Each is a flag of `serve`, an environment variable and an argument of the settings file. */
export const SETTINGS = {
  ...GENERAL_SETTINGS,
  ...ACCESS_SETTINGS,
  ...CONFINEMENT_SETTINGS,
  ...STORE_SETTINGS,
  ...TELEMETRY_SETTINGS,
  ...SERVICE_LIMITS,
  ...LANGUAGE_LIMITS,
};

export type Settings = FlagValues<typeof SETTINGS>;

/** Only one group's values, so that they can be passed on without the store's password. */
export function valuesOf<Group extends Flags>(group: Group, all: FlagValues<Group>): FlagValues<Group> {
  return Object.fromEntries(Object.keys(group).map((name) => [name, all[name]])) as FlagValues<Group>;
}
