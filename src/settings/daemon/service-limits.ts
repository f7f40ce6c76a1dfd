import { duration, limit, withDefault } from "../flags.js";

/** What bounds callers' use of one daemon. */
export const SERVICE_LIMITS = {
  "max-upload-mb": limit(1024, "The size of an upload, or of a state or a plan that is opened."),
  "max-upload-files": limit(100_000, "The files in an upload, and also its directories."),
  "max-handles": limit(10_000, "The handles that one caller has open."),
  "max-handles-mb": limit(8192, "The size of all that one caller's handles stand for."),
  "max-runs": limit(32, "How many runs work at once."),
  "max-queued-runs": limit(1000, "How many of one caller's runs wait for their turn."),
  "max-jobs": limit(16, "How many other calls that read files or states work at once."),
  "max-run-memory-mb": limit(4096, "The heap of each run or other call."),
  "max-run-time": withDefault("48h", duration("How long a run lasts before it is cancelled, or 0 for no limit.")),
};
