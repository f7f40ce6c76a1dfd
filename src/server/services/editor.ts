import type { Cursor, EditorService, EvaluationBasis } from "../../gen/furrow/v1/editor_pb.js";
import type { Basis, JobInput, JobKind } from "../jobs.js";
import type { Parts } from "../parts.js";
import { checkVariables } from "../resources.js";
import type { Call } from "../rpc/call.js";
import type { Handlers } from "../rpc/service.js";
import { invalidArgument } from "../rpc/status.js";
import type { SitedRequest } from "../sites.js";

export function editorService({ resources, sites, dispatcher }: Parts): Handlers<typeof EditorService> {
  async function ask<Kind extends JobKind>(
    kind: Kind,
    input: JobInput<Kind>,
    request: SitedRequest,
    call: Call,
  ): Promise<Uint8Array> {
    return dispatcher.ask(kind, input, await sites.setting(request, call), call.signal);
  }

  async function basisOf(basis: EvaluationBasis | undefined, call: Call): Promise<Basis> {
    const { against, variables = [], module = "" } = basis ?? {};
    checkVariables({ variables });
    const plan = against?.case === "plan" ? (await resources.plan(against.value, call)).source : undefined;
    const state = against?.case === "state" ? await resources.source(against.value, call) : undefined;
    return { plan, state, variables, module };
  }

  return {
    async describe(request, call) {
      const input = { cursor: cursorOf(request), basis: await basisOf(request.basis, call), values: request.values };
      return ask("describe", input, request, call);
    },
    complete: (request, call) => ask("complete", { cursor: cursorOf(request) }, request, call),
    listSymbols: (request, call) => ask("listSymbols", { filename: request.filename }, request, call),
    findReferences: (request, call) => ask("findReferences", { cursor: cursorOf(request) }, request, call),
    rename: (request, call) => ask("rename", { cursor: cursorOf(request), newName: request.newName }, request, call),
    async listValueHints(request, call) {
      const { filename, startLine, endLine } = request;
      if (!filename) throw invalidArgument('Give a "filename".');
      const basis = await basisOf(request.basis, call);
      return ask("listValueHints", { filename, startLine, endLine, basis }, request, call);
    },
  };
}

function cursorOf({ cursor }: { readonly cursor?: Cursor | undefined }): Cursor {
  if (cursor?.filename && cursor.line > 0) return cursor;
  throw invalidArgument('"cursor" needs a filename, and a line counted from 1.');
}
