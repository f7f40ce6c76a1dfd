import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

/** Stands between one daemon and its database, as a network that can fail. It is closed when the test ends. */
export class Relay {
  url = "";
  /** While it is set, nothing passes and nothing is closed. */
  isSilent = false;
  #sockets = new Set();
  #trap;

  static async to(databaseUrl) {
    const relay = new Relay();
    const url = new URL(databaseUrl);
    const target = { host: url.hostname, port: Number(url.port) };
    const server = createServer((near) => relay.#join(near, connect(target))).listen(0, "127.0.0.1");
    await once(server, "listening");
    url.port = server.address().port;
    relay.url = url.href;
    onTestFinished(() => {
      server.close();
      relay.dropAll();
    });
    return relay;
  }

  dropAll() {
    for (const socket of this.#sockets) socket.destroy();
  }

  /** Keeps back the next request that has this text. Gives it, and its connection's two sockets. */
  intercept(text) {
    return new Promise((resolve) => {
      this.#trap = { text, resolve };
    });
  }

  #join(near, far) {
    for (const socket of [near, far]) this.#sockets.add(socket.setNoDelay().on("error", () => {}));
    const endFar = () => far.destroy();
    const pass = (to) => (bytes) => this.isSilent || to.write(bytes);
    far.on("data", pass(near)).on("close", () => near.destroy());
    near.on("close", endFar).on("data", (request) => {
      if (!this.#trap || !request.includes(this.#trap.text)) return pass(far)(request);
      near.off("close", endFar);
      far.removeAllListeners("data");
      this.#trap.resolve({ request, near, far });
      this.#trap = undefined;
    });
  }
}
