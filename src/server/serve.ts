import { type Daemon, ServeError, type ServeOptions } from "./options.js";

/** Resolves once the daemon accepts calls, or rejects with a `ServeError`. */
export function serve(options: ServeOptions): Promise<Daemon> {
  return Promise.reject(new ServeError(`This build cannot serve ${options.listen}.`));
}
