import { thisBuild } from "../../build/index.js";
import { homeDirectory } from "../../client/index.js";
import { type Daemon, ServeError, serve as startDaemon } from "../../server/index.js";
import { choice, count, duration, text, toggle } from "../arguments/flags.js";
import { defineCommand } from "../command.js";
import { CommandError, UsageError } from "../errors.js";
import { Interrupts } from "../interrupts.js";

export const serve = defineCommand({
  description:
    "Runs a daemon in the foreground, with gRPC health and reflection, and logs to standard error. Whoever can " +
    "reach it can run commands as you. The first Ctrl-C or SIGTERM lets its runs finish, and the second cancels them.",
  operands: [],
  output: "prose",
  flags: {
    listen: text("ADDR", "Where to listen: unix:PATH, or HOST:PORT on loopback. Port 0 takes a free one. Required."),
    "insecure-loopback": toggle("Allow a port on loopback, where every user of this machine can run commands as you."),
    "idle-exit": duration("Stop after this long without a call or a run, such as 30m."),
    "log-level": choice(["debug", "info", "warn", "error", "silent"], "How much to log; info by default."),
    "run-memory": count("The heap of each run, in megabytes; 4096 by default."),
    "spare-providers": count("How many provider processes may wait, started, for a run; 8 by default."),
    "spare-providers-for": duration("How long each of them waits; 10m by default."),
    "keep-runs": count("How many ended runs to keep; 1000 by default."),
    "keep-runs-for": duration("How long to keep an ended run; 168h by default."),
    "keep-runs-mb": count("How many megabytes of ended runs' events to keep; 512 by default."),
    "until-eof": toggle("Cancel the runs and stop when standard input ends, as it does when a parent dies."),
  },

  async run({ flags }, { terminal }) {
    if (!flags.listen)
      throw new UsageError("No address", "Say where to listen: -listen=unix:PATH or -listen=HOST:PORT.");
    const build = thisBuild();
    let daemon: Daemon;
    try {
      daemon = await startDaemon({
        listen: flags.listen,
        insecureLoopback: flags["insecure-loopback"],
        home: homeDirectory(),
        workerScript: new URL("worker.js", build.directory),
        version: build.version,
        buildId: build.id,
        logLevel: flags["log-level"],
        idleExitMs: flags["idle-exit"] || undefined,
        runMemoryMb: flags["run-memory"] || undefined,
        spareProviders: flags["spare-providers"],
        spareProvidersMs: flags["spare-providers-for"],
        keepRuns: flags["keep-runs"],
        keepRunsMs: flags["keep-runs-for"],
        keepRunsMb: flags["keep-runs-mb"],
      });
    } catch (thrown) {
      throw thrown instanceof ServeError ? new CommandError("Cannot serve", thrown.message) : thrown;
    }

    const interrupts = new Interrupts();
    const cancel = (): void => void daemon.stop({ cancelRuns: true });
    interrupts.first.addEventListener("abort", () => void daemon.stop());
    interrupts.second.addEventListener("abort", cancel);
    if (flags["until-eof"]) process.stdin.on("end", cancel).on("error", cancel).resume();
    terminal.print(`Listening on ${daemon.address}\n`);

    await daemon.stopped;
    interrupts.close();
    if (flags["until-eof"]) process.stdin.destroy();
    return 0;
  },
});
