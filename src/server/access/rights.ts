import { matchesAny } from "../../confinement/index.js";
import { type Grant, ROLES, type Role } from "../rpc/call.js";
import { StatusError } from "../rpc/status.js";

/** What a grant must cover. */
export type Scope =
  | { readonly workspace: string }
  /** A state that a client holds, or that is in a backend. */
  | "other states"
  /** The request names no state, so any grant will do. */
  | "anything"
  | "everything";

export interface Need {
  readonly role: Role;
  readonly scope: Scope;
  /** Set if secrets would leave the scope: a sentence that says why, and what to change in the request. */
  readonly secrets?: string | undefined;
}

/** Throws PERMISSION_DENIED. The role and the right to secrets may come from two grants, if both cover the scope. */
export function demand(caller: string, grants: readonly Grant[], { role, scope, secrets }: Need): void {
  const covering = grants.filter((grant) => covers(grant, scope));
  if (!covering.some((grant) => ROLES.indexOf(grant.role) >= ROLES.indexOf(role))) {
    throw new StatusError("PERMISSION_DENIED", `${caller} lacks the role "${role}" on ${describe(scope)}.`);
  }
  if (secrets && !covering.some((grant) => grant.secrets)) {
    throw new StatusError(
      "PERMISSION_DENIED",
      `${caller} lacks the right to secrets on ${describe(scope)}. ${secrets}`,
    );
  }
}

/** A workspace's name if it can be one, so that no other text of a request reaches a log or a header. */
export function shownName(workspace: string): string {
  return /^[a-z\d][\w./-]{0,199}$/i.test(workspace) ? workspace : "(invalid)";
}

function covers({ workspaces, otherStates }: Grant, scope: Scope): boolean {
  if (scope === "anything") return true;
  if (scope === "everything") return workspaces.includes("*");
  return scope === "other states" ? otherStates : matchesAny(workspaces, scope.workspace);
}

function describe(scope: Scope): string {
  if (scope === "anything") return "any workspace";
  if (scope === "everything") return 'all workspaces ("*")';
  if (scope !== "other states") return `the workspace "${shownName(scope.workspace)}"`;
  return "states that are in a backend or held by a client (other_states), as opposed to the daemon's workspaces";
}
