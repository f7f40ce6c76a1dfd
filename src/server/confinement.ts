import { accessSync, constants } from "node:fs";
import { delimiter, isAbsolute, join, resolve } from "node:path";
import {
  type Allowances,
  isPassable,
  isPathVariable,
  isReserved,
  matchesAny,
  parseHostPattern,
} from "../confinement/index.js";
import { messageOf } from "../diagnostics/index.js";
import { parsePublicPattern } from "../install/index.js";
import type { Environment } from "../providers/index.js";
import type { Settings } from "../settings/index.js";
import { type DaemonOptions, ServeError } from "./options.js";

/** What a remote caller's work may reach. It survives a structured clone, and holds secrets: never log or store it. */
export interface Confinement extends Allowances {
  readonly provisioners: boolean;
  /** Patterns for the variables that a caller may set besides the usual ones. */
  readonly allowedVariables: readonly string[];
  /** What every confined job gets from the daemon. */
  readonly passed: Environment;
  /** It has a directory for each caller, with a home and a place for temporary files. */
  readonly callersDirectory: string;
}

type ListSetting = "allow-provider" | "allow-host" | "allow-env" | "pass-env";

const NAME_PATTERN = /^(?=.)[\w.-]*\*?[\w.-]*$/;

/** Throws a `ServeError` if a setting is malformed. */
export function confinementOf({ settings, home }: DaemonOptions): Confinement {
  const read = <T>(name: ListSetting, wanted: string, parse: (text: string) => T | undefined): T[] =>
    settings[name].map((text) => parse(text) ?? refuse(`"${name}" takes ${wanted}, not ${JSON.stringify(text)}.`));
  const variables = (name: ListSetting, isBarred: (variable: string) => boolean): string[] =>
    read(name, 'the name of a variable, with at most one "*"', (text) => {
      if (isBarred(text)) refuse(`"${name}" cannot have ${text}, which would undo remote callers' confinement.`);
      return NAME_PATTERN.test(text) ? text : undefined;
    });
  return {
    provisioners: settings["allow-provisioners"],
    providers: read("allow-provider", "a source such as hashicorp/aws or example.com/*/*", parsePublicPattern).flat(),
    hosts: read("allow-host", "a host such as example.com, *.example.com or example.com:8443", parseHostPattern),
    allowedVariables: variables("allow-env", isReserved),
    passed: passedVariables(variables("pass-env", (name) => !isPassable(name))),
    cliConfig: cliConfigOf(settings),
    callersDirectory: join(home, "callers"),
  };
}

/** Programs start in the upload, where a relative path would find a caller's own files. */
function passedVariables(patterns: readonly string[]): Environment {
  const searched = process.env.PATH?.split(delimiter).filter(isAbsolute) ?? [];
  const passed: Record<string, string> = {
    PATH: searched.join(delimiter) || "/usr/bin:/bin",
    // Otherwise the AWS SDKs fall back on the role of the daemon's machine.
    AWS_EC2_METADATA_DISABLED: "true",
  };
  for (const [name, value] of Object.entries(process.env)) {
    if (!value || !matchesAny(patterns, name) || !isPassable(name)) continue;
    if (isPathVariable(name) && !value.split(delimiter).every(isAbsolute)) {
      refuse(`"pass-env" has ${name}, whose value must be an absolute path.`);
    }
    passed[name] = value;
  }
  return passed;
}

function cliConfigOf({ "cli-config": path }: Settings): string | undefined {
  if (!path) return undefined;
  try {
    accessSync(path, constants.R_OK);
  } catch (thrown) {
    refuse(`The file that "cli-config" names cannot be read: ${messageOf(thrown)}.`);
  }
  return resolve(path);
}

function refuse(message: string): never {
  throw new ServeError(message);
}
