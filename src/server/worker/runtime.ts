import type { Configuration } from "../../config/index.js";
import * as engine from "../../engine/index.js";
import { apply, inspect, plan, validate } from "../../stacks/index.js";

type Runtime = Pick<typeof engine, "validate" | "plan" | "apply" | "inspect">;

/** A stack offers the engine's entry points, so a job need not know which it has. */
export function runtimeOf({ stack }: Configuration): Runtime {
  return stack ? { validate, plan, apply, inspect } : engine;
}
