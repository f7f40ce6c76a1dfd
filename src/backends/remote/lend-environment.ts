import { AsyncLocalStorage } from "node:async_hooks";
import type { Environment } from "../../providers/index.js";

const lent = new AsyncLocalStorage<Environment>();
let own: PropertyDescriptor | undefined;
let borrowers = 0;

/**
 * The AWS SDK and the PostgreSQL driver look for credentials in `process.env`, which is the daemon's, and cannot be
 * given another. So for this work and all that it starts, and for nothing else, `process.env` is the given one.
 */
export async function withEnvironment<T>(environment: Environment, work: () => Promise<T>): Promise<T> {
  if (borrowers++ === 0) {
    const variables = process.env;
    own = Object.getOwnPropertyDescriptor(process, "env");
    Object.defineProperty(process, "env", { configurable: true, get: () => lent.getStore() ?? variables });
  }
  try {
    return await lent.run(environment, work);
  } finally {
    if (--borrowers === 0 && own) {
      Object.defineProperty(process, "env", own);
      // While it is on, it slows every promise in the thread.
      lent.disable();
    }
  }
}
