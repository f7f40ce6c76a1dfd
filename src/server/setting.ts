import { hash } from "node:crypto";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { isPassable, isReserved, isUsual, matchesAny } from "../confinement/index.js";
import type { Environment as EnvironmentMessage, TextStyle } from "../gen/furrow/v1/common_pb.js";
import type { Environment } from "../providers/index.js";
import type { Confinement } from "./confinement.js";
import type { Setting, Site } from "./jobs.js";
import type { Call } from "./rpc/call.js";
import { invalidArgument, StatusError } from "./rpc/status.js";

/** The fields that most requests have. */
export interface CommonRequest {
  readonly environment?: EnvironmentMessage | undefined;
  readonly style?: TextStyle | undefined;
}

/** The only variables of the daemon's own that a local caller's runs see. */
const SHARED_VARIABLES = ["PATH", "HOME", "TMPDIR"];

/** A status travels in a header, which has little room. */
const NAMES_SHOWN = 10;
const NAME_LENGTH_SHOWN = 80;

export function settingOf({ environment, style }: CommonRequest, call: Call, site: Site | undefined): Setting {
  return {
    owner: call.owner,
    confinement: call.confinement,
    // A copy, since the next call may replace its overlay.
    site: site && { ...site },
    environment: environmentOf(environment?.variables ?? {}, call),
    workingDirectory: environment?.workingDirectory || undefined,
    style: { color: style?.color ?? false, width: style?.width || undefined },
  };
}

/** For work that the daemon does of its own accord. */
export function bareSetting(owner: string): Setting {
  return {
    owner,
    confinement: undefined,
    site: undefined,
    environment: {},
    workingDirectory: undefined,
    style: { color: false },
  };
}

function environmentOf(variables: Environment, { owner, confinement }: Call): Environment {
  if (Object.entries(variables).some(([name, value]) => /^$|.=|\0/s.test(name) || value.includes("\0"))) {
    throw invalidArgument('An environment variable has an empty name, "=" in its name, or a NUL character.');
  }
  if (confinement) {
    checkVariables(Object.keys(variables), confinement);
    return { ...variables, ...confinement.passed, ...privateDirectories(owner, confinement) };
  }
  const shared = SHARED_VARIABLES.flatMap((name) => (process.env[name] ? [[name, process.env[name]]] : []));
  return { ...Object.fromEntries(shared), ...variables };
}

/** The request is refused whole: going on without a variable, or with another value, might use another account. */
function checkVariables(names: readonly string[], { allowedVariables, passed }: Confinement): void {
  const problemWith = (name: string): string | undefined => {
    if (isReserved(name)) {
      return isPassable(name) ? `Only the daemon's "pass-env" setting can give it a value.` : "No setting allows it.";
    }
    if (Object.hasOwn(passed, name)) return `The daemon's "pass-env" setting gives it a value already.`;
    if (isUsual(name) || matchesAny(allowedVariables, name)) return undefined;
    return `The daemon's "allow-env" setting can allow it.`;
  };
  const refused = names.filter(problemWith).sort();
  if (refused.length === 0) return;
  const [first = "", ...others] = refused.slice(0, NAMES_SHOWN).map((name) => name.slice(0, NAME_LENGTH_SHOWN));
  const more = refused.length > NAMES_SHOWN ? ` and ${refused.length - NAMES_SHOWN} more` : "";
  const rest = others.length > 0 ? ` Also refused: ${others.join(", ")}${more}.` : "";
  const message = `Remote callers may not set the variable ${first}. ${problemWith(refused[0] ?? "")}${rest}`;
  throw new StatusError("PERMISSION_DENIED", message);
}

/** Spare providers are kept by environment, so these also keep one caller's from every other. */
function privateDirectories(owner: string, { callersDirectory }: Confinement): Environment {
  // It is short, because older providers make their sockets in TMPDIR.
  const directory = join(callersDirectory, hash("sha256", owner).slice(0, 24));
  const directories = { HOME: join(directory, "home"), TMPDIR: join(directory, "tmp") };
  for (const path of Object.values(directories)) mkdirSync(path, { recursive: true, mode: 0o700 });
  return directories;
}
