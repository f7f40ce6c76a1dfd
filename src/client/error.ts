/** gRPC's status codes, each at the index of its number. */
const CODES = [
  "ok",
  "cancelled",
  "unknown",
  "invalid_argument",
  "deadline_exceeded",
  "not_found",
  "already_exists",
  "permission_denied",
  "resource_exhausted",
  "failed_precondition",
  "aborted",
  "out_of_range",
  "unimplemented",
  "internal",
  "unavailable",
  "data_loss",
  "unauthenticated",
] as const;

/** The name of a gRPC status. */
export type ErrorCode = Exclude<(typeof CODES)[number], "ok">;

/** The only error that the client throws. */
export class FurrowError extends Error {
  override readonly name = "FurrowError";
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** A call had a connection and lost it, so the daemon may have acted on the request. */
export class ConnectionLost extends FurrowError {
  constructor(cause: unknown) {
    super("unavailable", "The connection to the daemon was lost.", { cause });
  }
}

/** The connection was closing, and the daemon has not seen the request. */
export class Undelivered extends ConnectionLost {}

/** The daemon has answered that it cannot serve the call now, as one does that is stopping. Another may. */
export class Declined extends FurrowError {
  constructor(message: string) {
    super("unavailable", message);
  }
}

export function codeOfStatus(status: number): ErrorCode | "ok" {
  return CODES[status] ?? "unknown";
}

/** Gives anything thrown a code, unless it has one already. `context` says what was being done. */
export function withCode(code: ErrorCode, context: string, thrown: unknown): FurrowError {
  if (thrown instanceof FurrowError) return thrown;
  const reason = thrown instanceof Error ? thrown.message : String(thrown);
  return new FurrowError(code, `${context}: ${reason}`, { cause: thrown });
}

/** The code of an operating system's error, such as `ENOENT`. */
export function systemCode(thrown: unknown): string | undefined {
  return thrown instanceof Error && "code" in thrown ? String(thrown.code) : undefined;
}
