/**
 * What functions can see of the world. Paths are absolute, or relative to the root module's directory. A method that
 * fails for any reason but absence throws an `Error` whose message is for users.
 */
export interface FunctionHost {
  /** Undefined if there is no such file. */
  readFile(path: string): Uint8Array | undefined;
  /** Follows symbolic links. Undefined if nothing is there. */
  fileKind(path: string): FileKind | undefined;
  /** The names in a directory, in any order. Undefined if there is no such directory. */
  listDirectory(path: string): readonly string[] | undefined;
  /** The absolute path of the root module's directory. */
  readonly rootDirectory: string;
  /** What a leading `~` stands for. */
  readonly homeDirectory: string | undefined;
  now(): Date;
}

/** A host throws it for a path that the caller may not look at. Unlike other failures, it ends a search. */
export class ForbiddenPath extends Error {}

export type FileKind = "file" | "directory" | "other";

export interface FunctionOptions {
  readonly host: FunctionHost;
  /** Functions that give a new result each time are unknown until the apply. */
  readonly phase: "validate" | "plan" | "apply";
  /** In RFC 3339 form. Undefined while validating. */
  readonly planTimestamp: string | undefined;
}
