import { thisBuild } from "../../build/index.js";
import { homeDirectory, ownDaemonAddress } from "../../client/index.js";
import { type Daemon, ServeError, serve as startDaemon } from "../../server/index.js";
import { SETTINGS, toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { CommandError } from "../errors.js";
import { Interrupts } from "../interrupts.js";

export const serve = defineCommand({
  description:
    "Runs a daemon in the foreground, with gRPC health and reflection, and logs to standard error. The first Ctrl-C " +
    "or SIGTERM lets its runs finish, and the second cancels them. A flag such as -log-level can also be given as " +
    "FURROW_SERVE_LOG_LEVEL, which it overrides, or as log_level in the settings file, which both override.",
  operands: [],
  output: "prose",
  flags: {
    ...SETTINGS,
    "until-eof": toggle("Cancel the runs and stop when standard input ends, as it does when a parent dies."),
  },

  async run({ flags, uses }, { terminal }) {
    const build = thisBuild();
    let daemon: Daemon;
    try {
      daemon = await startDaemon({
        home: homeDirectory(),
        workerScript: new URL("worker.js", build.directory),
        version: build.version,
        buildId: build.id,
        flags: uses,
        environment: process.env,
        defaultAddress: ownDaemonAddress,
      });
    } catch (thrown) {
      throw thrown instanceof ServeError ? new CommandError("Cannot serve", thrown.message) : thrown;
    }

    const interrupts = new Interrupts();
    const cancel = (): void => void daemon.stop({ cancelRuns: true });
    interrupts.first.addEventListener("abort", () => void daemon.stop());
    interrupts.second.addEventListener("abort", cancel);
    if (flags["until-eof"]) process.stdin.on("end", cancel).on("error", cancel).resume();
    terminal.print(daemon.addresses.map((address) => `Listening on ${address}\n`).join(""));

    await daemon.stopped;
    interrupts.close();
    if (flags["until-eof"]) process.stdin.destroy();
    return 0;
  },
});
