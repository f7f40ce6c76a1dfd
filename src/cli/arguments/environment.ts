import { CommandError } from "../errors.js";

/** The arguments in `TF_CLI_ARGS` and `TF_CLI_ARGS_<command>`. They go first, so that those typed override them. */
export function argumentsFromEnvironment(command: string, environment: NodeJS.ProcessEnv): string[] {
  const names = [`TF_CLI_ARGS_${command.replace(/[ -]/g, "_")}`, "TF_CLI_ARGS"];
  return names.flatMap((name) => splitWords(name, environment[name] ?? ""));
}

/** Splits at blanks, with a shell's quotes and backslashes and none of its expansions. */
function splitWords(variable: string, line: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote: string | undefined;
  const characters = line[Symbol.iterator]();
  for (const character of characters) {
    if (character === quote) {
      quote = undefined;
    } else if (character === "\\" && quote !== "'") {
      word = (word ?? "") + (characters.next().value ?? character);
    } else if (quote === undefined && (character === '"' || character === "'")) {
      quote = character;
      word ??= "";
    } else if (quote === undefined && /\s/.test(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else {
      word = (word ?? "") + character;
    }
  }
  if (quote !== undefined)
    throw new CommandError(`Cannot read ${variable}`, `It opens a ${quote} and never closes it.`);
  return word === undefined ? words : [...words, word];
}
