import type { MissingVariable } from "../../client/index.js";
import type { FlagUse } from "../../settings/index.js";
import { UsageError } from "../errors.js";
import { readNamedFile } from "../files.js";
import type { Prompter } from "../ui/prompter.js";

/** A `VariableSource`, as a request takes it. */
export type GivenVariables = {
  readonly source:
    | { case: "assignment"; value: { name: string; value: { case: "text"; value: string } } }
    | { case: "file"; value: { path: string; content: Uint8Array } };
};

/** What `-var` and `-var-file` give, in the order that they were typed in. */
export function variablesFromFlags(uses: readonly FlagUse[]): GivenVariables[] {
  return uses.flatMap(({ name, text }): GivenVariables[] => {
    if (name === "var") return [parseAssignment(text)];
    if (name !== "var-file") return [];
    return [{ source: { case: "file", value: { path: text, content: readNamedFile("variable file", text) } } }];
  });
}

/** Stops at the first that gets no answer. */
export async function askForVariables(
  prompter: Prompter,
  missing: readonly MissingVariable[],
): Promise<GivenVariables[]> {
  const answers: GivenVariables[] = [];
  for (const { name, description, secret } of missing) {
    const answer = await prompter.ask({ title: `var.${name}`, explanation: description, secret });
    if (answer === undefined) break;
    answers.push(assignment(name, answer.trimEnd()));
  }
  return answers;
}

function parseAssignment(text: string): GivenVariables {
  // The text is never quoted back, since it may be a secret.
  const equals = text.indexOf("=");
  if (equals < 1) throw new UsageError("Cannot use -var", "Write it as -var NAME=VALUE.");
  const name = text.slice(0, equals);
  if (name !== name.trim())
    throw new UsageError("Cannot use -var", "Write it as -var NAME=VALUE, with no space at NAME.");
  return assignment(name, text.slice(equals + 1));
}

function assignment(name: string, text: string): GivenVariables {
  return { source: { case: "assignment", value: { name, value: { case: "text", value: text } } } };
}
