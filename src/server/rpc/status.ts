import { status } from "@grpc/grpc-js";
import type { Settings } from "../../settings/index.js";

/** Ends a call with a gRPC status. It is for misuse of the API: a user's mistake is a diagnostic. */
export class StatusError extends Error {
  readonly code: status;

  constructor(code: keyof typeof status, message: string) {
    super(message);
    this.code = status[code];
  }

  is(code: keyof typeof status): boolean {
    return this.code === status[code];
  }
}

export function invalidArgument(message: string): StatusError {
  return new StatusError("INVALID_ARGUMENT", message);
}

/** The refusal of a request that is past a limit. `what` is a sentence without its full stop. */
export function exhausted(
  settings: Settings,
  name: Extract<keyof Settings, `max-${string}`>,
  what: string,
): StatusError {
  return new StatusError("RESOURCE_EXHAUSTED", `${what}: the daemon's limit is -${name}=${settings[name]}.`);
}
