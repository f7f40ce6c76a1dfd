import { afterAll, beforeAll, onTestFinished } from "vitest";
import { connect } from "../../src/client/index.js";
import { TestDaemon } from "./daemon.js";
import { as, writeRemoteSettings } from "./remote-settings.js";

export * from "./remote-settings.js";

/** A real daemon with a port on loopback. `client` is still its owner's, on the socket. */
export class RemoteDaemon extends TestDaemon {
  #clients = [];

  /** `HOST:PORT`. */
  get port() {
    return this.addresses[1];
  }

  /** `access` is as for `writeRemoteSettings`. */
  async serve(access, flags = []) {
    await this.launch([`-config=${await writeRemoteSettings(this.home, access)}`, "-listen=127.0.0.1:0", ...flags]);
  }

  /** A client of a port without TLS, whose every call is made as `token:NAME`. It is closed with the daemon. */
  async clientOf(name) {
    const client = await connect({ address: this.port });
    this.#clients.push(client);
    const withToken = (method) => (request, options) => method(request, { ...as(name), ...options });
    return Object.fromEntries(Object.entries(client).map(([key, method]) => [key, withToken(method)]));
  }

  async close() {
    for (const client of this.#clients.splice(0)) await client.close();
    await super.close();
  }
}

/** One for all the tests of a file. `access` may be a function that gives it. */
export function sharedRemoteDaemon(access, flags = []) {
  const daemon = new RemoteDaemon();
  beforeAll(async () => daemon.serve(typeof access === "function" ? await access(daemon) : access, flags));
  afterAll(() => daemon.close());
  return daemon;
}

export async function ownRemoteDaemon(access, flags = []) {
  const daemon = new RemoteDaemon();
  await daemon.serve(access, flags);
  onTestFinished(() => daemon.close());
  return daemon;
}
