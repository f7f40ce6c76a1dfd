import type { Environment as EnvironmentMessage, TextStyle } from "../gen/furrow/v1/common_pb.js";
import type { Environment } from "../providers/index.js";
import type { Setting, Site } from "./jobs.js";
import type { Call } from "./rpc/call.js";
import { invalidArgument } from "./rpc/status.js";

/** The fields that most requests have. */
export interface CommonRequest {
  readonly environment?: EnvironmentMessage | undefined;
  readonly style?: TextStyle | undefined;
}

/** The only variables of the daemon's own that a caller's runs see. */
const SHARED_VARIABLES = ["PATH", "HOME", "TMPDIR"];

export function settingOf({ environment, style }: CommonRequest, call: Call, site: Site | undefined): Setting {
  return {
    owner: call.owner,
    confinement: call.confinement,
    // A copy, since the next call may replace its overlay.
    site: site && { ...site },
    environment: environmentOf(environment?.variables ?? {}),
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

function environmentOf(variables: Readonly<Record<string, string>>): Environment {
  const shared = SHARED_VARIABLES.flatMap((name) => (process.env[name] ? [[name, process.env[name]]] : []));
  if (Object.entries(variables).some(([name, value]) => /^$|.=|\0/s.test(name) || value.includes("\0"))) {
    throw invalidArgument('An environment variable has an empty name, "=" in its name, or a NUL character.');
  }
  return { ...Object.fromEntries(shared), ...variables };
}
