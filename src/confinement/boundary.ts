import { realpathSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { destinationOf, type HostPattern, matchesHost } from "./hosts.js";

/** What the operator lets confined callers reach. It survives a structured clone. */
export interface Allowances {
  /** The host, namespace and type that a provider must have, as far as each pattern gives them. */
  readonly providers: readonly (readonly string[])[];
  readonly hosts: readonly HostPattern[];
  /** The absolute path of the only CLI configuration that counts. */
  readonly cliConfig: string | undefined;
}

/** A confined caller has asked for what it may not have. The message is for users, and says what would allow it. */
export class OutOfBounds extends Error {}

/** What one confined job can reach. Whatever opens a path or a connection that a caller chose asks it first. */
export class Boundary {
  readonly allowances: Allowances;
  readonly #top: string;
  readonly #realTop: string;

  /** `top` is the absolute path of the upload's tree. */
  constructor(top: string, allowances: Allowances) {
    this.allowances = allowances;
    this.#top = top;
    this.#realTop = realpathSync.native(top);
  }

  /**
   * Whether an absolute path is in the upload, also when links are followed. One that is written to lead out is not
   * even looked at, so the answer tells nothing about the rest of the disk.
   */
  contains(path: string): boolean {
    const full = resolve(path);
    return isUnder(this.#top, full) && isUnder(this.#realTop, nearestRealPath(full));
  }

  /** Whether an absolute path is that of a directory on the way to the upload. */
  isAbove(path: string): boolean {
    return path !== this.#top && isUnder(path, this.#top);
  }

  /** `subject` stands for the path in the message, which may not show the path itself. */
  requirePath(path: string, subject: string): void {
    if (this.contains(path)) return;
    throw new OutOfBounds(`${subject} is outside the upload, and no setting lets a remote caller leave that.`);
  }

  requireHost(url: URL): void {
    const destination = destinationOf(url);
    if (this.allowances.hosts.some((pattern) => matchesHost(pattern, destination))) return;
    const { host, port, isUsualPort } = destination;
    const name = isUsualPort ? host : `${host}:${port}`;
    throw new OutOfBounds(`Remote callers may not reach ${name}. The daemon's "allow-host" setting can allow it.`);
  }
}

function isUnder(directory: string, path: string): boolean {
  return path === directory || path.startsWith(directory.endsWith(sep) ? directory : directory + sep);
}

/** That of as much of the path as exists. */
function nearestRealPath(path: string): string {
  for (let existing = path; ; existing = dirname(existing)) {
    try {
      return realpathSync.native(existing);
    } catch (thrown) {
      if (existing === dirname(existing)) throw thrown;
    }
  }
}
