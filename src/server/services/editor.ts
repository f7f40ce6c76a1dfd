import type { ConfigurationRef } from "../../gen/furrow/v1/common_pb.js";
import type { Cursor, EditorService, EvaluationBasis } from "../../gen/furrow/v1/editor_pb.js";
import type { Basis, JobInput, JobKind } from "../jobs.js";
import type { Parts } from "../parts.js";
import { checkVariables } from "../resources.js";
import type { Call } from "../rpc/call.js";
import type { Handlers } from "../rpc/service.js";
import { invalidArgument } from "../rpc/status.js";
import { type CommonRequest, settingOf } from "../setting.js";

interface Request extends CommonRequest {
  readonly configuration?: ConfigurationRef | undefined;
}

export function editorService({ resources, dispatcher }: Parts): Handlers<typeof EditorService> {
  function ask<Kind extends JobKind>(
    kind: Kind,
    input: JobInput<Kind>,
    request: Request,
    call: Call,
  ): Promise<Uint8Array> {
    const setting = settingOf(request, call, resources.site(request.configuration, call).value);
    return dispatcher.ask(kind, input, setting, call.signal);
  }

  function basisOf(basis: EvaluationBasis | undefined, call: Call): Basis {
    const { against, variables = [], module = "" } = basis ?? {};
    checkVariables({ variables });
    const plan = against?.case === "plan" ? resources.plan(against.value, call).source : undefined;
    const state = against?.case === "state" ? resources.state(against.value, call).value : undefined;
    return { plan, state, variables, module };
  }

  return {
    describe(request, call) {
      const input = { cursor: cursorOf(request), basis: basisOf(request.basis, call), values: request.values };
      return ask("describe", input, request, call);
    },
    complete: (request, call) => ask("complete", { cursor: cursorOf(request) }, request, call),
    listSymbols: (request, call) => ask("listSymbols", { filename: request.filename }, request, call),
    findReferences: (request, call) => ask("findReferences", { cursor: cursorOf(request) }, request, call),
    rename: (request, call) => ask("rename", { cursor: cursorOf(request), newName: request.newName }, request, call),
    listValueHints(request, call) {
      const { filename, startLine, endLine } = request;
      if (!filename) throw invalidArgument('Give a "filename".');
      return ask(
        "listValueHints",
        { filename, startLine, endLine, basis: basisOf(request.basis, call) },
        request,
        call,
      );
    },
  };
}

function cursorOf({ cursor }: { readonly cursor?: Cursor | undefined }): Cursor {
  if (cursor?.filename && cursor.line > 0) return cursor;
  throw invalidArgument('"cursor" needs a filename, and a line counted from 1.');
}
