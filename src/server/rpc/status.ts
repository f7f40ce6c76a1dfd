import { status } from "@grpc/grpc-js";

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
