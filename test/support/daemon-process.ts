import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Client, connect } from "../../src/client/index.js";

/** A real `furrow serve`, with a home and a socket of its own, and a client of it. */
export class DaemonProcess {
  readonly home = realpathSync(mkdtempSync(join(tmpdir(), "furrow-home-")));
  /** Its socket. */
  address = "";
  /** That, and then what `-listen` flags add. */
  addresses = [];
  client: Client;
  /** All that its processes have logged. */
  logText = "";
  /** Gives the exit code of the current process, or the signal that ended it. */
  exited;
  /** A command that ends by executing its arguments, to start the daemon through. */
  wrapper = [];
  #cli;
  #child;

  /** `cli` is the path of a bundled `cli.js`. */
  constructor(cli) {
    this.#cli = cli;
  }

  get pid() {
    return this.#child.pid;
  }

  log() {
    return this.logText
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  }

  /** Starts a process in the same home, after the last has ended. */
  async launch(flags = []) {
    // Most tests use each directory once, and some count processes. `flags` can ask for spares.
    const args = [this.#cli, "serve", `-listen=unix:${join(this.home, "d.sock")}`, "-spare-providers=0", ...flags];
    const env = { PATH: process.env.PATH, HOME: this.home, FURROW_HOME: this.home, DAEMON_ONLY: "not for runs" };
    const [program, ...words] = [...this.wrapper, process.execPath, ...args];
    this.#child = spawn(program, words, { env, stdio: ["ignore", "pipe", "pipe"] });
    this.#child.stderr.on("data", (chunk) => {
      this.logText += chunk;
    });
    this.exited = once(this.#child, "close").then(([code, signal]) => code ?? signal);
    const died = this.exited.then(() => Promise.reject(new Error(`The daemon did not start: ${this.logText}`)));
    const [line] = await Promise.race([once(this.#child.stdout, "data"), died]);
    this.addresses = String(line).replaceAll("Listening on ", "").trim().split("\n");
    this.address = this.addresses[0];
    this.client = await connect({ address: this.address });
  }

  async kill() {
    this.#child.kill("SIGKILL");
    await this.exited;
    await this.client.close();
  }

  async stop() {
    await this.client.stop({ cancelRuns: true }).catch(() => this.#child.kill("SIGKILL"));
    await this.exited;
    await this.client.close();
  }

  async close() {
    await this.stop();
    rmSync(this.home, { recursive: true, force: true });
  }
}
