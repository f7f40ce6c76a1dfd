// Daemons that share a PostgreSQL store, each with a home of its own and a TLS port on loopback.

import { connect } from "../../src/client/index.js";
import { Authority } from "./certificates.js";
import { DaemonProcess } from "./daemon-process.js";
import { freePort } from "./postgres.js";
import { tokenOf, writeRemoteSettings } from "./remote-settings.js";
import { FAKE_SOURCE, testProvider } from "./test-provider.mjs";

class Member extends DaemonProcess {
  url = "";
  flags = [];

  /** On the same port each time. */
  start() {
    return this.launch(this.flags);
  }

  pause() {
    process.kill(this.pid, "SIGSTOP");
  }

  resume() {
    process.kill(this.pid, "SIGCONT");
  }
}

export class Cluster {
  daemons: Member[] = [];
  #authority;

  /** `callers` and `settings` are as for `writeRemoteSettings`. Remote callers may use the test provider. */
  async start({ cli, store, size, callers, settings = {} }) {
    this.#authority = await Authority.create();
    const all = { store, allow_provider: [FAKE_SOURCE], cli_config: (await testProvider()).cliConfigFile, ...settings };
    for (let i = 0; i < size; i++) {
      const daemon = new Member(cli);
      const address = `127.0.0.1:${await freePort()}`;
      const file = await writeRemoteSettings(daemon.home, { callers, authority: this.#authority, settings: all });
      Object.assign(daemon, { url: `https://${address}`, flags: [`-config=${file}`, `-listen=${address}`] });
      this.daemons.push(daemon);
    }
    await Promise.all(this.daemons.map((daemon) => daemon.start()));
  }

  /** As the caller `token:NAME`, to any of these daemons. */
  connect(name, daemons = this.daemons, options = {}) {
    const address = daemons.map(({ url }) => url);
    return connect({ address, token: tokenOf(name), tls: { ca: this.#authority.cert }, variables: {}, ...options });
  }

  async close() {
    for (const daemon of this.daemons.filter(({ client }) => client)) {
      await daemon.kill();
      await daemon.close();
    }
  }
}
