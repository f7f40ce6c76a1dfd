import { choice, count, duration, path, withDefault } from "../flags.js";

export const GENERAL_SETTINGS = {
  config: path("FILE", "The settings file."),
  "log-level": withDefault("info", choice(["debug", "info", "warn", "error", "silent"], "How much to log.")),
  "idle-exit": duration("Stop after this long without a call or a run, such as 30m."),
  "spare-providers": withDefault("8", count("How many provider processes may wait, started, for a run.")),
  "spare-providers-for": withDefault("10m", duration("How long each of them waits.")),
  "keep-handles-for": withDefault("30m", duration("How long a handle lasts without being used.")),
  "keep-runs": withDefault("1000", count("How many ended runs to keep.")),
  "keep-runs-for": withDefault("168h", duration("How long to keep an ended run.")),
  "keep-runs-mb": withDefault("512", count("How many megabytes of ended runs' events to keep.")),
};
