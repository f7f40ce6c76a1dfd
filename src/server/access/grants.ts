import { matchesAny } from "../../confinement/index.js";
import { choice, list, toggle } from "../../settings/index.js";
import { type Grant, ROLES } from "../rpc/call.js";
import { mistakeAt, readArguments, type SettingsBlock } from "../settings/blocks.js";
import type { Identity } from "./identity.js";

const ARGUMENTS = {
  callers: list("PATTERN", ""),
  groups: list("PATTERN", ""),
  workspaces: list("PATTERN", ""),
  role: choice(ROLES, ""),
  secrets: toggle(""),
  "other-states": toggle(""),
};

interface GrantBlock {
  readonly callers: readonly string[];
  readonly groups: readonly string[];
  readonly grant: Grant;
}

/** Reads the `grant` blocks, or throws a `ServeError`. */
export function grantsOf(blocks: readonly SettingsBlock[]): (identity: Identity) => Grant[] {
  const all = blocks.filter(({ type }) => type === "grant").map(readGrant);
  return ({ name, groups: own }) =>
    all
      .filter(({ callers, groups }) => matchesAny(callers, name) || own.some((group) => matchesAny(groups, group)))
      .map(({ grant }) => grant);
}

function readGrant(block: SettingsBlock): GrantBlock {
  const { callers, groups, workspaces, role, secrets, "other-states": otherStates } = readArguments(ARGUMENTS, block);
  const refuse = (sentence: string): Error => mistakeAt(block, sentence);
  if (block.labels.length > 0) throw refuse("A grant has no name.");
  if (!role) throw refuse(`A grant needs a "role": ${ROLES.join(", ")}.`);
  if (callers.length + groups.length === 0) throw refuse('A grant needs "callers" or "groups".');
  if (workspaces.length === 0 && !otherStates) throw refuse('A grant needs "workspaces" or "other_states".');
  // Otherwise one way's callers could choose a name that a pattern for another's matches.
  if (!callers.every((pattern) => /^(\*$|(token|cert|oidc):.)/.test(pattern))) {
    throw refuse('Each of "callers" is "*", or a pattern like token:NAME, cert:NAME or oidc:NAME:SUBJECT.');
  }
  if (!groups.every((pattern) => /^oidc:[^:]+:./.test(pattern))) {
    throw refuse('Each of "groups" is a pattern like oidc:NAME:GROUP.');
  }
  if (!workspaces.every((pattern) => /^[\w./*-]+$/.test(pattern))) {
    throw refuse('Each of "workspaces" is a name, in which "*" stands for any characters.');
  }
  return { callers, groups, grant: { role, workspaces, secrets, otherStates } };
}
