import { limit } from "../flags.js";

export const SERVICE_LIMITS = {
  "max-run-memory-mb": limit(4096, "The heap of each run."),
  "max-runs": limit(32, "How many runs may work at once."),
};
