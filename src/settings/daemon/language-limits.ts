import { type Flag, type FlagValues, limit, Refusal } from "../flags.js";

/** What bounds the work that a configuration can cause. They hold for every caller. */
export const LANGUAGE_LIMITS = {
  "max-file-mb": limit(1024, "The size of a file that is uploaded or read."),
  "max-source-mb": atMost(500, limit(64, "The size of a configuration file, variable file or template.")),
  "max-nesting": atMost(1000, limit(256, "How deep blocks and expressions may nest.")),
  "max-value-nesting": atMost(1000, limit(500, "How deep a value may nest.")),
  "max-module-depth": atMost(500, limit(100, "How deep module calls and embedded stacks may nest.")),
  "max-module-calls": limit(100_000, "How many modules, components and stacks a configuration may reach."),
  "max-instances": limit(500_000, "How many instances of resources, modules and components a run may have."),
  "max-loop-rounds": limit(50_000_000, "How many rounds the loops of one expression or block may make."),
  "max-string-mb": atMost(500, limit(128, "The length of a computed string.")),
  "max-value-mb": atMost(2000, limit(256, "The size of a computed value.")),
  "max-download-mb": limit(2048, "The size of a module's or provider's download, or of a clone on disk."),
  "max-archive-mb": limit(2048, "The size of a module's or provider's archive, unpacked."),
  "max-archive-entries": limit(200_000, "How many files and directories such an archive may hold."),
};

export type LanguageLimitSettings = FlagValues<typeof LANGUAGE_LIMITS>;

/** For a limit that keeps work within a thread's stack, or within what V8 can hold in one string or array. */
function atMost(ceiling: number, flag: Flag<number>): Flag<number> {
  return {
    ...flag,
    read(text, previous) {
      const value = flag.read(text, previous);
      return typeof value === "number" && value > ceiling ? new Refusal(`can be at most ${ceiling}.`) : value;
    },
  };
}
