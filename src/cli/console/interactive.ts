import { createInterface } from "node:readline";
import { FurrowError } from "../../client/index.js";
import type { Terminal } from "../ui/terminal.js";
import { HELP, type Session } from "./session.js";

const PROMPT = "> ";
const CONTINUATION = ". ";

/** It is kept in memory only, since what is typed may be a secret. */
const HISTORY_LINES = 1000;

/** Reads, evaluates and prints until the user leaves. */
export async function converse(session: Session, terminal: Terminal): Promise<void> {
  const lines = createInterface({ input: process.stdin, output: process.stdout, historySize: HISTORY_LINES });
  let pending = "";
  let evaluation: AbortController | undefined;
  let closed = false;
  const prompt = (): void => {
    lines.setPrompt(pending === "" ? PROMPT : CONTINUATION);
    if (!closed) lines.prompt(true);
  };

  lines.on("close", () => {
    closed = true;
  });
  lines.on("SIGINT", () => {
    if (evaluation) return evaluation.abort();
    if (pending === "" && lines.line === "") return lines.close();
    pending = "";
    lines.write(null, { ctrl: true, name: "e" });
    lines.write(null, { ctrl: true, name: "u" });
    prompt();
  });

  prompt();
  for await (const line of lines) {
    if (pending === "" && line.trim() === "exit") return lines.close();
    evaluation = new AbortController();
    pending = await respond(session, terminal, `${pending}${line}\n`, evaluation.signal);
    evaluation = undefined;
    await terminal.written();
    prompt();
  }
  terminal.print("\n");
}

/** Gives the part of the input that waits for more lines. */
async function respond(session: Session, terminal: Terminal, input: string, signal: AbortSignal): Promise<string> {
  if (input.trim() === "help") terminal.print(`${HELP}\n`);
  if (input.trim() === "help" || input.trim() === "") return "";
  try {
    for (const result of (await session.evaluate(input, signal)) ?? []) {
      if (result.unfinished) return result.expression;
      session.say(result.diagnostics);
      if (result.value) terminal.print(`${result.text}\n`);
    }
  } catch (thrown) {
    if (!(thrown instanceof FurrowError && (signal.aborted || thrown.code === "resource_exhausted"))) throw thrown;
    terminal.printError(signal.aborted ? "Interrupted.\n" : `${thrown.message}\n`);
  }
  return "";
}
