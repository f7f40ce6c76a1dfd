import { join } from "node:path";
import { inject } from "vitest";
import { DaemonProcess } from "./daemon-process.js";

/** The path of a file of the bundled product: `cli.js`, `client.js`, `server.js` or `worker.js`. */
export function bundled(name) {
  const { directory, failure } = inject("bundle");
  if (failure) throw new Error(`The product did not bundle:\n${failure}`);
  return join(directory, name);
}

/** A daemon of the bundle that was made for this test run. */
export class TestDaemon extends DaemonProcess {
  constructor() {
    super(bundled("cli.js"));
  }

  /** `flags` are more flags of `serve`. Call `close` when done. */
  static async start(flags = []) {
    const daemon = new TestDaemon();
    await daemon.launch(flags);
    return daemon;
  }
}
