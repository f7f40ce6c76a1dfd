import { type Diagnostic, RenderFormat } from "../../client/index.js";
import { toggle } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import type { Context } from "../context.js";
import { readNamedFile } from "../files.js";
import { piecesOf, release, type StateRef, stateRef } from "../requests.js";
import { EVERYTHING, type Needs } from "../scope.js";
import { printPieces } from "../ui/pieces.js";

export const show = defineCommand({
  description: "Shows the current state, or the saved plan or state in FILE.",
  operands: ["[FILE]"],
  output: "data",
  flags: { json: toggle("Print JSON, which holds sensitive values in clear.") },

  async run({ flags, operands: [file] }, context) {
    const bytes = file === undefined ? undefined : readNamedFile("plan or state", file);
    const format = flags.json ? RenderFormat.JSON : RenderFormat.TEXT;
    const showState = async (needs: Needs, state: StateRef): Promise<number> => {
      const { client, scope } = await context.open(needs);
      return await print(context, client.renderState({ ...scope, format, state }));
    };
    if (bytes === undefined) return await showState(EVERYTHING, stateRef());

    const client = await context.connect();
    if (looksLikeState(bytes)) {
      const { handle } = await client.openState(piecesOf("tfstate", bytes));
      const state = { ref: { case: "handle", value: handle } } as const;
      return await showState({ ...EVERYTHING, state }, state).finally(() => release(client.closeState({ handle })));
    }
    const { handle } = await client.openPlan(piecesOf("file", bytes));
    const pieces = client.renderPlan({
      style: context.style,
      format,
      plan: { ref: { case: "handle", value: handle } },
    });
    return await print(context, pieces).finally(() => release(client.closePlan({ handle })));
  },
});

/** A state is empty or a JSON object, perhaps with a byte-order mark or in UTF-16. A plan is never either. */
function looksLikeState(bytes: Buffer): boolean {
  const start = bytes.toString("latin1", 0, 1024).replaceAll("\0", "");
  return /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*(\{|$)/.test(start);
}

function print(context: Context, pieces: AsyncIterable<{ diagnostics: Diagnostic[]; text: string }>): Promise<number> {
  return printPieces(context, pieces, ({ text }) => text);
}
