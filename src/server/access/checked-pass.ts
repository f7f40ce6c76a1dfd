import { randomUUID } from "node:crypto";
import type { DescMethod, Message } from "@bufbuild/protobuf";
import type { StateSource } from "../jobs.js";
import type { Caller, Outcome, Pass } from "../rpc/call.js";
import { StatusError } from "../rpc/status.js";
import type { AuditEntry, AuditLog } from "./audit.js";
import { needsOf } from "./needs.js";
import { demand, type Need, shownName } from "./rights.js";

const RUN_ID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

/** Holds one call to its caller's grants, and audits it. */
export class CheckedPass implements Pass {
  readonly caller: Caller;
  readonly #rpc: DescMethod;
  readonly #peer: string;
  readonly #audit: AuditLog;
  readonly #callId = randomUUID();
  readonly #needs: Need[] = [];
  #runId: string | undefined;

  constructor(caller: Caller, rpc: DescMethod, peer: string, audit: AuditLog) {
    this.caller = caller;
    this.#rpc = rpc;
    this.#peer = peer;
    this.#audit = audit;
  }

  check(request: Message | undefined): void {
    const needs = needsOf(this.#rpc, request);
    if (!needs) throw new StatusError("PERMISSION_DENIED", `No role allows ${this.#rpc.name}.`);
    if (request && "runId" in request) this.#runId = RUN_ID.exec(String(request.runId))?.[0];
    this.#demand(needs);
    if (needs.every(({ role, secrets }) => role === "read" && !secrets)) return;
    // The daemon's own user is never shut out, since that is who can mend it.
    if (!this.#record("begin") && this.caller.confinement) {
      throw new StatusError("UNAVAILABLE", "The daemon cannot write its audit log, and so only shows redacted views.");
    }
  }

  permit(state: StateSource): void {
    const [need] = this.#needs;
    if (!need) throw new Error("A state was permitted before its request was checked.");
    this.#demand([{ ...need, scope: state.kind === "workspace" ? { workspace: state.name } : "other states" }]);
  }

  audit({ runId }: { readonly runId: string }): void {
    this.#runId = runId;
    this.#record("run");
  }

  end(outcome: Outcome): void {
    this.#record("end", outcome);
  }

  #demand(needs: readonly Need[]): void {
    this.#needs.push(...needs);
    for (const need of needs) demand(this.caller.owner, this.caller.grants, need);
  }

  #record(event: AuditEntry["event"], outcome?: Outcome): boolean {
    const scopes = this.#needs.map(({ scope }) => scope);
    return this.#audit.record({
      event,
      callId: this.#callId,
      caller: this.caller.owner,
      peer: this.#peer,
      rpc: this.#rpc.name,
      workspaces: [
        ...new Set(scopes.flatMap((scope) => (typeof scope === "string" ? [] : shownName(scope.workspace)))),
      ],
      otherStates: scopes.includes("other states"),
      secrets: this.#needs.some(({ secrets }) => secrets),
      runId: this.#runId,
      outcome,
    });
  }
}
