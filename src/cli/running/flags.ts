import { PlanMode } from "../../client/index.js";
import { count, type FlagValues, list, text, toggle, unsupported } from "../../settings/index.js";
import { UsageError } from "../errors.js";
import { LOCK_FLAGS } from "../locking.js";

/** The flags that decide what a plan holds. A saved plan has them settled. */
export const PLANNING_FLAGS = {
  destroy: toggle("Plan to delete every object in the state."),
  "refresh-only": toggle("Plan only to bring the state in line with what exists."),
  refresh: toggle("Trust the state, and do not read its objects again.", true),
  replace: list("ADDRESS", "Replace this instance even if it has not changed. May be repeated."),
  target: list("ADDRESS", "Plan only this module, resource or instance, and what it needs. May be repeated."),
  exclude: list("ADDRESS", "Leave out this module, resource or instance, and what depends on it. May be repeated."),
  "allow-deferral": toggle("Leave what cannot be known yet for a later plan, where it would be an error."),
};

/** The flags of any plan or apply. */
export const RUN_FLAGS = {
  var: list("NAME=VALUE", "Set a variable of the root module. May be repeated."),
  "var-file": list("FILE", "Set variables from a file. Among these and -var, the last wins."),
  input: toggle("Fail where a variable has no value, and do not ask for it.", true),
  parallelism: count("Run at most this many provider operations at once; 10 by default."),
  state: text("FILE", "Keep the state in this file, in place of terraform.tfstate."),
  backup: text("FILE", 'Keep the old state here, and not beside the state. "-" keeps none.'),
  ...LOCK_FLAGS,
  json: toggle("Print events as lines of JSON, and ask nothing."),
  "state-out": unsupported("Copy the state file, and name the copy with -state."),
};

export type PlanningFlags = FlagValues<typeof PLANNING_FLAGS>;
export type RunFlags = FlagValues<typeof RUN_FLAGS>;

export function planMode(flags: PlanningFlags): PlanMode {
  const conflict = (one: string, other: string): UsageError =>
    new UsageError("Conflicting flags", `${one} and ${other} ask for opposite things: give only one.`);
  if (flags["refresh-only"] && flags.destroy) throw conflict("-refresh-only", "-destroy");
  if (flags["refresh-only"] && !flags.refresh) throw conflict("-refresh-only", "-refresh=false");
  const mode = flags.destroy ? "-destroy" : flags["refresh-only"] ? "-refresh-only" : undefined;
  if (mode && flags.replace.length > 0) throw conflict(mode, "-replace");
  if (flags.destroy) return PlanMode.DESTROY;
  return flags["refresh-only"] ? PlanMode.REFRESH_ONLY : PlanMode.NORMAL;
}
