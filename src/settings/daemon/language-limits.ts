import { type FlagValues, limit } from "../flags.js";

/** What bounds the work that a configuration can cause. They hold for every caller. */
export const LANGUAGE_LIMITS = {
  "max-file-mb": limit(1024, "The size of a file that is uploaded or read."),
};

export type LanguageLimitSettings = FlagValues<typeof LANGUAGE_LIMITS>;
