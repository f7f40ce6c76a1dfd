import { Interrupts } from "../interrupts.js";
import { Prompter, type Question } from "./prompter.js";
import type { Terminal } from "./terminal.js";

/** For a command with one question. Undefined if the input ends, or the user interrupts. */
export async function askOnce(terminal: Terminal, question: Question): Promise<string | undefined> {
  const interrupts = new Interrupts();
  const prompter = new Prompter(terminal, interrupts.first);
  try {
    return (await prompter.ask(question))?.trim();
  } finally {
    prompter.close();
    interrupts.close();
  }
}
