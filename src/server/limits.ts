import type { Settings } from "../settings/index.js";
import { StatusError } from "./rpc/status.js";

export const MB = 2 ** 20;

type LimitName = Extract<keyof Settings, `max-${string}`>;

/** The refusal of a request that is past a limit. `what` is a sentence without its full stop. */
export function pastLimit(settings: Settings, name: LimitName, what: string): StatusError {
  return new StatusError("RESOURCE_EXHAUSTED", `${what}: the daemon's limit is -${name}=${settings[name]}.`);
}
