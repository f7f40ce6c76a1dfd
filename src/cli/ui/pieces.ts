import type { Diagnostic } from "../../client/index.js";
import { type Reporter, reportAll } from "./reporter.js";
import type { Terminal } from "./terminal.js";

/** Prints a streamed text at its reader's pace, and returns the exit code that its diagnostics call for. */
export async function printPieces<Piece extends { readonly diagnostics: readonly Diagnostic[] }>(
  { terminal, reporter }: { readonly terminal: Terminal; readonly reporter: Reporter },
  pieces: AsyncIterable<Piece>,
  textOf: (piece: Piece) => string,
): Promise<number> {
  let code = 0;
  for await (const piece of pieces) {
    if (!reportAll(reporter, piece.diagnostics)) code = 1;
    terminal.print(textOf(piece));
    await terminal.written();
  }
  return code;
}
