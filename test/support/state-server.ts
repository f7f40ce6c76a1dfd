import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

export const PASSWORD = "correct-horse";

/** A server for the `http` backend, on loopback, until the running test ends. It has a state at every path. */
export class StateServer {
  readonly states = new Map();
  readonly locks = new Map();
  /** Statuses with which to answer the next requests. */
  readonly failures = [];
  url = "";

  static async start() {
    const states = new StateServer();
    const server = createServer(async (request, response) => {
      const [status, body] = states.answer(request, await text(request));
      response.writeHead(status).end(body);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    states.url = `http://127.0.0.1:${server.address().port}`;
    onTestFinished(() => void server.close().closeAllConnections());
    return states;
  }

  /** All but the password. */
  settings(path = "/state") {
    const address = this.url + path;
    return { address, lock_address: address, unlock_address: address, username: "ada", retry_wait_min: 0 };
  }

  state(path = "/state") {
    return JSON.parse(this.states.get(path));
  }

  /** Like many servers, it unlocks without looking at the ID. */
  private answer({ method, url, headers }, body) {
    const { pathname: path, searchParams } = new URL(url, this.url);
    if (this.failures.length > 0) return [this.failures.shift()];
    if (headers.authorization !== `Basic ${btoa(`ada:${PASSWORD}`)}`)
      return [401, atob(headers.authorization.slice(6))];
    if (body && headers["content-md5"] !== createHash("md5").update(body).digest("base64")) return [400];
    const lock = this.locks.get(path);
    if (method === "GET") return this.states.has(path) ? [200, this.states.get(path)] : [404];
    if (method === "LOCK" && lock) return [423, lock];
    if (method === "LOCK") this.locks.set(path, body);
    else if (method === "UNLOCK") this.locks.delete(path);
    else if (method === "POST" && lock && JSON.parse(lock).ID === searchParams.get("ID")) this.states.set(path, body);
    else return [409];
    return [200];
  }
}
